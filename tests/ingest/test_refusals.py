"""What is ambiguous or inconsistent is refused, with file, row, cause and remedy."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import settings as tries
from hypothesis import strategies as st

from shoal.errors import InputError
from shoal.ingest.data import read_data
from shoal.ingest.schema import MAX_BYTES, MAX_ROWS

HEAD = "year,species,catch\n"
CATCH = HEAD + "2017,haddock,1250\n2018,haddock,1300\n2019,haddock,1100\n"
BY_FLEET = "year,species,fleet,catch\n2019,cod,trawl,5\n2019,cod,nets,6\n"


def beside(name, text):
    return {"catch.csv": CATCH, name: text}


CASES = {
    "duplicate": (CATCH + "2018,haddock,1300\n", "rows 3 and 5: duplicate", "sum_rows"),
    "duplicate by date": (
        "date,species,catch\n2019-01-01,cod,1\n2019-01-01,cod,1\n",
        "rows 2 and 3",
    ),
    "totals by year": (CATCH + "2019,TOTAL,1100\n", "row 5", "count twice"),
    "total of areas": (
        "year,species,area,catch\n2019,cod,4a,1\n2019,cod,All,1\n",
        "row 3",
        "totals",
    ),
    "total by another name": (
        HEAD
        + "".join(
            f"{y},a,{y % 7 + 1}\n{y},b,9\n{y},kaikki,{y % 7 + 10}\n" for y in (2017, 2018, 2019)
        ),
        "'kaikki' looks like the total",
    ),
    "-999": (CATCH + "2020,haddock,-999\n", "row 5, column catch: '-999'", "input.missing"),
    "text for a number": (CATCH + "2020,haddock,<5\n", "row 5, column catch: '<5' is not a number"),
    "footnote digit": (CATCH + "2020,haddock,1200²\n", "is not a number"),
    "infinity": (CATCH + "2020,haddock,1e999\n", "is not a number"),
    "two decimal marks": ("year;catch\n2018;1,5\n2019;2,5\n2020;3.5\n", "row 4", "1234,5"),
    "decimal or thousands": ("year;catch\n2019;1,234\n2020;2,345\n", "row 2", "input.decimal"),
    "day or month": ("date,catch\n01/02/2019,1\n03/04/2019,2\n", "row 2", "input.dates"),
    "no such day": ("date,catch\n2019-02-30,1\n", "row 2, column date"),
    "date outside its year": ("year,date,catch\n2010,2024-02-03,1\n", "not in the row's year"),
    "short year": (CATCH + "20,haddock,5\n", "row 5, column year"),
    "month 13": ("year,month,catch\n2019,13,1\n", "row 2, column month"),
    "unquoted comma": (CATCH + "2020,haddock,1,200\n", "row 5: 4 cells"),
    "comma into a nameless column": ("year,catch,\n2019,1,200\n2020,950,\n", "row 2: column 3"),
    "open quote": (HEAD + '2018,"cod,1\n2019,cod,2\n', "row 2", "quotation mark"),
    "two stray quotes": (HEAD + '2018,"cod,1\n2019,"cod,2\n', "row 2", "quotation mark"),
    "header sorted into the data": ("2018,cod,1\n" + HEAD + "2019,cod,2\n", "row 1: data above"),
    "no header": ("2018,cod,1\n2019,cod,2\n", "no header", "input.columns"),
    "blank name": (CATCH + "2020,,5\n", "row 5, column species"),
    "misspelt column": ("year,species,fleat,catch\n2019,cod,a,1\n", "Did you mean 'fleet'"),
    "no catch column": ("year,species,discards\n2019,cod,1\n", "no column catch"),
    "two catch columns": ("year,landings,yield\n2019,1,2\n", "could each be the catch"),
    "case slip": (CATCH + "2020,Haddock,1200\n", "row 5", "input.rename.species"),
    "typing slip": (CATCH + "2020,hadock,1200\n", "'hadock' looks like another spelling"),
    "spelt two ways": (
        beside("price.csv", "year,species,price\n2019,Haddock,2\n"),
        "price.csv, row 2",
        "'haddock'",
    ),
    "no name in common": (
        beside("index.csv", "year,species,value\n2019,HAD,2\n"),
        "none is in catch.csv",
    ),
    "tonnes to kg": (CATCH + "2020,haddock,1200000\n", "row 5", "1,100 times higher", "unit_jump"),
    "kg to tonnes": (CATCH + "2020,haddock,1.2\n2021,haddock,1.3\n", "row 5", "920 times lower"),
    "which cost": (beside("cost.csv", "year,cost\n2019,5\n"), "totals or per unit of effort"),
    "which fleet": (
        {"catch.csv": BY_FLEET, "effort.csv": "year,effort\n2019,5\n"},
        "no fleet column",
    ),
    "species or fleets": (
        {"catch.csv": "year,a,b\n2019,1,2\n", "index.csv": "year,x,y\n2019,1,2\n"},
        "could be species, or fleets",
    ),
    "effort by species": (
        "year,species,catch,effort\n2019,cod,1,5\n2019,ling,2,6\n",
        "differs between species",
    ),
    "CV in percent": (beside("index.csv", "year,value,cv\n2019,2,25\n"), "too large for a CV"),
    "negative price": (beside("price.csv", "year,price\n2019,-2\n"), "is negative"),
    "zero deflator": (beside("deflator.csv", "year,deflator\n2019,0\n"), "not above zero"),
    "reversed prior": (
        beside("priors.csv", "species,r_low,r_high\nhaddock,0.8,0.2\n"),
        "not a range",
    ),
    "half a prior": (beside("priors.csv", "species,K_low\nhaddock,100\n"), "K_low and K_high"),
    "resilience": (beside("priors.csv", "species,resilience\nhaddock,great\n"), "not one of high"),
    "two r in a draw": (
        beside("assessment.csv", "year,biomass,r,K\n2018,5,0.3,9\n2019,5,0.4,9\n"),
        "row 3",
        "r differs",
    ),
    "two currencies": (
        beside("price.csv", "year,price (USD/t)\n2019,2\n")
        | {"cost.csv": "year,total_cost (EUR)\n2019,9\n"},
        "one currency",
    ),
    "effort changes unit": (
        beside("effort.csv", "year,effort (days)\n2018,2\n")
        | {"effort-2019.csv": "year,effort (hours)\n2019,40\n"},
        "in hours and in days",
    ),
    "cut-off old Excel": ({"catch.xls": b"\xd0\xcf\x11\xe0"}, "save it again as .xlsx"),
    "no catch": ({"effort.csv": "year,effort\n2019,1\n"}, "no catch table"),
    "empty": ("", "catch.csv: empty", "still being written"),
    "header alone": (HEAD, "no data below"),
    "NUL padding": (CATCH.encode() + bytes(500), "row 5: NUL bytes"),
    "cut in a row": (CATCH + "2020,hadd", "row 5", "cut off"),
    "cut in the year": (CATCH + "20", "row 5", "cut off"),
    "cut before the number": (CATCH + "2020,haddock,", "row 5", "cut off"),
    "cut in the number": (CATCH + "2020,haddock,120", "row 5", "cut off"),
    "cut in a first name": ("species,year,catch\nhaddock,2019,1\nhad", "row 3", "cut off"),
    "cut in a last name": ("year,catch,species\n2018,1,haddock\n2019,1,had", "row 3", "cut off"),
    "too many rows": (HEAD + "\n" * (MAX_ROWS + 1) + "2019,cod,1\n", "limit of 3,000,000 rows"),
    "too many columns": (
        "year" + ",a" * 6000 + "\n2019" + ",1" * 6000 + "\n",
        "limit of 5,000 columns",
    ),
    "too many species": (HEAD + "".join(f"2019,s{n},1\n" for n in range(2001)), "limit is 2000"),
    "too many years": (CATCH + "1020,haddock,900\n", "row 5", "limit is 500 years"),
}


@pytest.mark.parametrize("case", CASES)
def test_refusal_names_the_cause(read, case):
    files, *phrases = CASES[case]
    message = read.refusal(files)
    assert [phrase for phrase in phrases if phrase not in message] == [], message


def test_all_problems_are_listed_at_once(read):
    message = read.refusal(
        {
            "catch.csv": CATCH + "2018,haddock,7\n2020,haddock,x\n",
            "effort.csv": "year,effort\n2019,-999\n",
            "price.csv": "year,species,price\n2019,hadock,2\n",
            "cost.csv": "",
        }
    )
    assert len(message.splitlines()) == 5
    for phrase in ("duplicate", "'x'", "'-999'", "'hadock'", "cost.csv: empty"):
        assert phrase in message


def test_settings_can_accept_a_doubt(read):
    data = read(CATCH + "2020,haddock,1.2\n2020,Total,9\n", accept=["unit_jump", "totals"])
    assert data.species == ["Total", "haddock"]
    assert "920 times lower" in read.flags(data, "unit_jump")


def test_a_year_of_closure_is_flagged_but_not_refused(read):
    data = read(CATCH + "2020,haddock,1\n2021,haddock,1000\n")
    assert "row 5" in read.flags(data, "unit_jump")


def test_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "catch.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_data(tmp_path)


def test_no_cut_of_a_file_changes_a_value_tenfold(read):
    whole, truth = (
        CATCH + "2020,haddock,1234.5\n",
        {2017: 1250, 2018: 1300, 2019: 1100, 2020: 1234.5},
    )
    accepted = 0
    for length in range(len(CATCH), len(whole)):
        with contextlib.suppress(InputError):
            rows = read.catch(whole[:length])
            assert all(catch == pytest.approx(truth[year], abs=1) for *_, year, catch in rows)
            accepted += 1
    assert accepted == 4  # at the line break, and in 1234, 1234. and 1234.5


@tries(max_examples=60)
@given(
    st.lists(
        st.tuples(st.integers(0, 75), st.sampled_from([*'",;\n\t#-.:/0 é', "", "NA"])), max_size=4
    )
)
def test_damage_gives_data_or_an_input_error(read, edits):
    text = CATCH
    for position, letters in edits:
        text = text[:position] + letters + text[position + 1 :]
    try:
        assert read(text).species
    except InputError as error:
        assert error.problems
