"""Finding the input files, and what their names say, without reading them."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from shoal.errors import InputError
from shoal.ingest.schema import MAX_BYTES

if TYPE_CHECKING:
    from shoal.settings import Settings

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".inp", ".a7inp")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
# Sheets of real data pack about tenfold. Past this size, a far higher ratio is no such sheet.
MAX_PACKING, SMALL_BYTES = 100, 10_000_000

# The first match wins, so "landings price" is a price table and "survey catch" an index.
_TABLE_WORDS = {
    "deflator": r"deflators?|cpi|price index",
    "price": r"prices?",
    "cost": r"costs?",
    "index": r"catch per unit (of )?effort|index|indices|indexes|[cl]pues?|surveys?|abundance",
    "catch": r"catch(es)?|landings?",
    "effort": r"efforts?",
    "priors": r"priors?",
    "assessment": r"^assessments?",
    "se": r"^(se|cv)",
}
# These count only where no file has the table's English name.
_FOREIGN_WORDS = {
    "price": r"precios?|pre[cç]os?|prix|prezz[io]|preise?|priser|prijzen",
    "index": r"[ií]ndices?|indici|abundancia|abondance|campa[nñ]as?|campagnes?",
    "discards": r"descartes?|rejets?|scarti|rigetti|r[uü]ckw[uü]rfe|utkast",
    "landings": r"desembar(que|co)s?|d[eé]barquements?|sbarchi|anlandungen|landinger|aanvoer",
    "catch": r"captur[ae]s?|catture|f[aä]nge?|fangst|vangsten|fish ca|^(volume|quantity)$",
    "effort": r"esfuerzo|esfor[cç]o|sforzo|aufwand|innsats",
    "revenue": r"ingresos|receitas|recettes|ricavi|erl[oö]se|umsatz|^(values?|valor|valeur|wert)$",
}
_REVENUE = r"revenues?|values?|sales|turnover"
_DISCARDS = r"discards?"
_ABOUT_THE_DATA = re.compile(r"(read ?me|licen[cs]e|truth|metadata|sources?)\b|.*\b(notes|readme)$")
_FILLER = re.compile(
    r"data|tables?|series|time|total|annual|yearly|monthly|by|per|and|year|month|species|fleets?"
    r"|final|new|old|latest|updated?|revised|corrected|copy|backup|wide|long|stocks|sheet|v|se|cv"
    r"|logbooks?|kg|t|tonnes|\d+"
)
_WORD = re.compile(r"[A-Z]{2,}(?![a-z])|[A-Z]?[^\W\dA-Z_]+|[A-Z]|\d+")


class Naming(NamedTuple):
    """The table that a name stands for, if any, and the rest of it: 'cod' in catch_cod."""

    kind: str | None
    rest: str
    foreign_kind: str | None = None


def input_files(folder: str | Path, settings: "Settings | None" = None) -> list[Path]:
    """Every file that `read_data` may read. A copy of just these gives the same data."""
    path = Path(folder)
    if path.is_file():
        return [path]
    try:
        files = sorted(filter(_may_hold_data, path.iterdir()))
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Give the folder that holds catch.csv, "
            "or start a project with 'shoal init DIR'."
        ) from None
    stated = {f: settings and settings.input.for_file(f.name, f.stem).table for f in files}
    if files := [file for file in files if stated[file] or not is_about_the_data(file.stem)]:
        return files
    raise InputError(f"{path}: no catch table. Add catch.csv, with columns year, species, catch.")


def refuse_huge_workbooks(folder: Path, settings: "Settings") -> None:
    """The check of their size that needs no heavy import. Other faults are left to the reader."""
    for file in input_files(folder, settings):
        is_wanted = settings.input.for_file(file.name, file.stem).table != "ignore"
        if is_wanted and file.suffix.casefold() in WORKBOOK_SUFFIXES and file.is_file():
            with (
                suppress(OSError, zipfile.BadZipFile, NotImplementedError, UnicodeError),
                zipfile.ZipFile(file) as archive,
            ):
                refuse_packed_size(file.name, archive)


def refuse_packed_size(name: str, archive: zipfile.ZipFile) -> None:
    size = sum(part.file_size for part in archive.infolist())
    packed = sum(part.compress_size for part in archive.infolist())
    refuse_unpacked_size(name, size)
    if size > max(SMALL_BYTES, MAX_PACKING * packed):
        raise InputError(
            f"{name}: it unpacks to {size // 10**6} MB, over the limit of {MAX_PACKING} times its "
            "own size. Save its sheets as CSV."
        )


def refuse_unpacked_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name}: larger than the limit of {MAX_BYTES // 10**6} MB once unpacked. "
            "Save its large sheets as CSV."
        )


def notes_files(folder: Path, inputs: list[Path]) -> list[Path]:
    """The files that are passed over as a README or the like."""
    files = filter(_may_hold_data, folder.iterdir()) if folder.is_dir() else ()
    return sorted(set(files) - set(inputs))


def _may_hold_data(path: Path) -> bool:
    suffixes = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
    is_hidden = path.name.startswith((".", "~$"))
    return path.suffix.casefold() in suffixes and not is_hidden and not path.is_dir()


def _spaced(name: str) -> str:
    return " ".join(_WORD.findall(name)).lower()


def is_about_the_data(name: str) -> bool:
    """Whether a file or sheet is a README, notes or the like."""
    spaced = _spaced(name)
    return bool(_ABOUT_THE_DATA.match(spaced)) and (
        naming(name).kind is None or spaced.endswith(("notes", "readme"))
    )


def naming(name: str) -> Naming:
    """Read a file's stem or a sheet's title."""
    spaced = _spaced(name)
    kinds = [kind for kind, words in _TABLE_WORDS.items() if re.search(rf"\b({words})\b", spaced)]
    kind = next(iter(kinds), None)
    if kind == "index" and re.search(r"^(se|cv)\b|\b(se|cv)$", spaced):
        kind = "se"
    if kind in ("catch", None):
        kind = _kind_of_catch(spaced, kind)
    foreign = (
        k
        for k, words in _FOREIGN_WORDS.items()
        if re.search(rf"\b({words})\b", name.lower().replace("_", " "))
    )
    return Naming(kind, _rest(name, kind), next(foreign, None))


def _kind_of_catch(spaced: str, kind: str | None) -> str | None:
    """Landings, discards and their value are told apart from all the catch."""

    def has(words: str) -> bool:
        return bool(re.search(rf"\b({words})\b", spaced))

    if has("at age|at length") or (has(_DISCARDS) and has("rates?|ratios?|survival|length|age")):
        return None
    if has(_DISCARDS):
        return "catch" if has("landings?") or (kind and has("and|with|incl\\w*")) else "discards"
    if has(_REVENUE) and (kind or not has("values?")):
        return None if has("and") and kind else "revenue"
    return "landings" if kind and not has("catch(es)?") else kind


def _rest(name: str, kind: str | None) -> str:
    """The name between its first and last words that say something of their own."""
    words = list(_WORD.finditer(name))
    common = "|".join([_FILLER.pattern, *_TABLE_WORDS.values(), _DISCARDS])
    if kind == "revenue":
        common += f"|{_REVENUE}"
    if kind is None:
        common = "|".join([common, *_FOREIGN_WORDS.values()])
    telling = [word for word in words if not re.fullmatch(common, word[0].lower())]
    if not telling:
        return ""
    # A stock's code may end in digits, as in nep-7, but a year is not part of it.
    code = re.match(r"[-_.]?\d{1,3}(?!\d)", name[telling[-1].end() :])
    return name[telling[0].start() : telling[-1].end()] + (code[0] if code else "")
