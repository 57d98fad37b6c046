"""A known fishery, in random layouts and spellings, is read to its own numbers or refused."""

import contextlib
import csv
import io
import random
import zipfile
from itertools import product

import pytest
from tests.ingest.office_files import workbook

from shoal.errors import InputError
from shoal.ingest.findings import Findings
from shoal.ingest.folder import read_folder
from shoal.settings import Settings

SPELLINGS = {
    "year": ["year", "Yr", "Año", "Année", "Jahr", "YEAR"],
    "species": ["species", "Stock", "Especie", "Art", "ASFIS species (Name)", "Tegund"],
    "fleet": ["fleet", "Gear", "Flota", "Métier", "Veiðarfæri"],
    "area": ["Area", "Country", "País", "ICES division", "Svæði"],
    "catch": ["catch", "Landings (t)", "Desembarque", "Fangst", "Metric Tons", "Quantity", "Afli"],
}
TOTALS = ["Total", "TOTAL", "Gesamt", "All", "Kokku", "Yhteensä"]
QUOTAS = ["TAC", "Quota", "Cuota", "Aflamark"]


def fishery(rng):
    """Catch by (species, fleet, year)."""
    species = rng.choice([["hake"], ["hake", "sole"], ["þorskur", "ýsa"], ["Merluza", "Jurel"]])
    fleets = rng.choice([["trawl", "nets"], ["Arrastre", "Cerco", "Palangre"], ["varpa", "lína"]])
    years = range(2011, 2011 + rng.randint(4, 7))
    sizes = {pair: rng.uniform(50, 900) for pair in product(species, fleets)}
    return {
        (*pair, y): round(size * rng.uniform(0.6, 1.4), 1)
        for pair, size in sizes.items()
        for y in years
    }


def long_rows(rng, truth, word):
    """Each catch is split between two areas, perhaps beside their total or a quota."""
    extra, rows = rng.choice([None, rng.choice(TOTALS), rng.choice(QUOTAS)]), []
    for (species, fleet, year), catch in truth.items():
        north = round(catch * rng.uniform(0.2, 0.8), 1)
        parts = {"North": north, "South": round(catch - north, 1)}
        if extra:
            parts[extra] = round(catch) if extra in TOTALS else 50 * (catch // 50 + 1)
        rows += [[year, species, fleet, area, value] for area, value in parts.items()]
    rng.shuffle(rows)
    order = rng.sample(range(5), 5)
    head = [word[key] for key in ("year", "species", "fleet", "area", "catch")]
    return {"data": [[row[n] for n in order] for row in [head, *rows]]}


def axes(truth):
    return [list(dict.fromkeys(key[n] for key in truth)) for n in range(3)]


def years_across(rng, truth, word):
    species, fleets, years = axes(truth)
    form, years = rng.choice(["{}", "[{}]", "X{}"]), years[:: rng.choice([1, -1])]
    rows = [[s, f, *(truth[s, f, y] for y in years)] for s, f in product(species, fleets)]
    if rng.random() < 0.5:
        rows.append(
            [
                rng.choice(TOTALS[:3]),
                "",
                *(round(sum(c), 1) for c in list(zip(*rows, strict=True))[2:]),
            ]
        )
    return {"data": [[word["species"], word["fleet"], *map(form.format, years)], *rows]}


def two_headers(rng, truth, word):
    species, fleets, years = axes(truth)
    is_flipped = rng.random() < 0.5
    pairs = list(product(fleets, species) if is_flipped else product(species, fleets))
    upper = [a if n == 0 or pairs[n - 1][0] != a else "" for n, (a, _) in enumerate(pairs)]
    corner = rng.choice([("", word["year"]), (word["year"], "")])
    rows = [[y, *(truth[(*pair[:: -1 if is_flipped else 1], y)] for pair in pairs)] for y in years]
    return {"data": [[corner[0], *upper], [corner[1], *(b for _, b in pairs)], *rows]}


def by_species(rng, truth, word):
    species, fleets, years = axes(truth)
    total = rng.choice([[], [rng.choice(TOTALS)]])
    tables = {}
    for name in species:
        rows = [[truth[name, fleet, year] for fleet in fleets] for year in years]
        rows = [
            [y, *row, *[round(sum(row))][: len(total)]] for y, row in zip(years, rows, strict=True)
        ]
        tables[name] = [[word["year"], *fleets, *total], *rows]
    return tables


def stacked(rng, truth, word):
    tables = by_species(rng, truth, word).items()
    return {"data": [row for name, rows in tables for row in [[f"Landings of {name}"], *rows, []]]}


def by_year(rng, truth, word):
    species, fleets, years = axes(truth)
    head = [word["species"], *fleets]
    return {
        str(y): [head, *([s, *(truth[s, f, y] for f in fleets)] for s in species)] for y in years
    }


def as_text(rng, rows):
    delimiter, text = rng.choice(",;\t"), io.StringIO()
    point = rng.choice(".,") if delimiter != "," else "."

    def written(cell):
        if not isinstance(cell, float):
            return cell
        return f"{cell:.1f}".replace(".", point) + rng.choice(["", "", "", "", " F", "*"])

    csv.writer(text, delimiter=delimiter).writerows([list(map(written, row)) for row in rows])
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def random_files(rng):
    truth, word = fishery(rng), {key: rng.choice(words) for key, words in SPELLINGS.items()}
    layout = rng.choice([long_rows, years_across, two_headers, by_species, stacked, by_year])
    above = rng.choice([[], [["Statistical yearbook"], []]])
    below = rng.choice([[], [[], ["Source: the ministry"]]])
    tables = {name: above + rows + below for name, rows in layout(rng, truth, word).items()}
    suffix = rng.choice(["csv", "csv", "csv", "xlsx", "xls", "ods"])
    if suffix != "csv":
        return truth, {f"catch.{suffix}": workbook(suffix, tables)}
    return truth, {f"catch_{name}.csv": as_text(rng, rows) for name, rows in tables.items()}


def catch_in(folder):
    findings = Findings()
    tables, _ = read_folder(folder, Settings(), findings, needs_catch=True)
    findings.raise_problems()
    return tables["catch"].rows


def is_read(read, seed):
    """False if refused. Fails if the numbers are others."""
    truth, files = random_files(random.Random(seed))
    if len(species := axes(truth)[0]) == 1:  # with nothing to compare, columns count as species
        files["index.csv"] = f"year,species,value\n2012,{species[0]},1\n"
    try:
        rows = catch_in(read.folder(files))
    except InputError:
        return False
    found = (
        rows.set_index(["species", "fleet", "year"])["catch"].to_dict() if "fleet" in rows else {}
    )
    assert found == pytest.approx(truth), seed
    return True


def test_a_known_fishery_is_read_to_its_numbers_or_refused(read):
    assert sum(is_read(read, seed) for seed in range(40)) >= 20


def damaged(rng, content):
    """With a few bytes changed. A zipped workbook is damaged within one part."""
    if content.startswith(b"PK") and rng.random() < 0.9:
        whole, copy = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
        victim = rng.choice(
            [n for n in whole.namelist() if "sheet" in n or "content" in n or "book" in n]
        )
        with zipfile.ZipFile(copy, "w") as archive:
            for name in whole.namelist():
                part = whole.read(name)
                archive.writestr(name, damaged(rng, part) if name == victim else part)
        return copy.getvalue()
    content = bytearray(content)
    if rng.random() < 0.5:  # which leaves the markup whole
        digits = [at for at, byte in enumerate(content) if 48 <= byte < 58] or [0]
        content[rng.choice(digits)] = rng.randrange(48, 58)
        return bytes(content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content))
        new = rng.choice([b"", b"\n", b",", b";", b'"', b"9", b"\xff", b"Total", b"year", b"-"])
        content[at : at + rng.choice([0, 1, 1, len(new), 9])] = new
    return bytes(content)


def survives(read, seed):
    rng = random.Random(seed)
    files = random_files(rng)[1]
    victim = rng.choice(sorted(files))
    files[victim] = damaged(rng, files[victim])
    with contextlib.suppress(InputError):
        return not catch_in(read.folder(files)).empty
    return False


def test_damaged_files_give_data_or_an_input_error(read):
    assert 0 < sum(survives(read, seed) for seed in range(30)) < 30
