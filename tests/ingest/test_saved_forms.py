"""The same data gives the same result however it was saved."""

import csv
import datetime
import io
import unicodedata

import openpyxl
import pytest
from hypothesis import given
from hypothesis import settings as tries
from hypothesis import strategies as st

PLAIN = "year,species,catch\n2019,cod,1234.5\n2019,mérou,20\n2020,cod,980\n2020,mérou,7.25\n"
EXPECTED = [
    ("cod", "all", 2019, 1234.5),
    ("cod", "all", 2020, 980),
    ("mérou", "all", 2019, 20),
    ("mérou", "all", 2020, 7.25),
]
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")
HEADER, BODY = PLAIN.split("\n", 1)
FORMS = {
    "semicolons and decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands spaces": EUROPEAN.replace("1234", "1\xa0234"),
    "thousands commas": PLAIN.replace("1234.5", '"1,234.5"'),
    "thousands apostrophes": PLAIN.replace("1234", "1'234"),
    "tabs": PLAIN.replace(",", "\t"),
    "blanks": PLAIN.replace(",", "   "),
    "sep line": "sep=;\n" + EUROPEAN,
    "BOM": PLAIN.encode("utf-8-sig"),
    "Windows-1252 and CRLF": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-le"),
    "accents as macOS stores them": unicodedata.normalize("NFD", PLAIN),
    "no last line break": PLAIN.strip(),
    "titles": '"Official" landings, 2019, 2020\nYear:,2020\nSpecies,all\n\n' + PLAIN,
    "notes": PLAIN + ",,\nSource: ministry, 2021\n* provisional\n2020 is under revision\n",
    "empty rows and columns": PLAIN.replace("\n", ",\n\n,,,\n"),
    "units row": f"{HEADER}\n,,(t)\n{BODY}",
    "joined files": PLAIN.replace("2020,cod", f"{HEADER}\n2020,cod"),
    "synonyms": "YR , Stock,Landings (t)\n" + BODY,
    "unit as a suffix": "Año,Especie,catch_tonnes\n" + BODY,
    "R's row numbers": '"",'
    + "".join(f"{n or ''}{',' * bool(n)}{line}\n" for n, line in enumerate(PLAIN.split())),
    "split years": PLAIN.replace("2019,", "2019/20,").replace("2020,", "2020-2021,"),
    "dates for years": PLAIN.replace("year", "date")
    .replace("19,", "19-12-31,")
    .replace("2020,", "2020-12-31,"),
    "years as numbers": PLAIN.replace("2019", "2019.0").replace("2020", '"2,020"'),
    "a column for each species": "Year,cod,mérou\n2019,1234.5,20\n2020,980,7.25\n",
    "with a total": "Year,cod (t),mérou (t),Total\n2019,1234.5,20,1254.5\n2020,980,7.25,987.25\n",
    "with a prefix": "year,catch_cod,catch_mérou\n2019,1234.5,20\n2020,980,7.25\n",
    "with an average": "year,cod,mérou,mean\n2019,1234.5,20,627\n2020,980,7.25,494\n",
    "pivot table": ",cod,mérou\n2019,1234.5,20\n2020,980,7.25\n",
    "pivot table by year": ",2019,2020\ncod,1234.5,980\nmérou,20,7.25\n",
    "a note with commas": PLAIN + "Taken from the yearbook, 2021, 4\n",
    "a column for each year": "Species,2019,2020\ncod,1234.5,980\nmérou,20,7.25\n",
    "a file for each species": {
        "catch_cod.csv": "year,catch\n2019,1234.5\n2020,980\n",
        "mérou landings.txt": "year\ttonnes\n2019\t20\n2020\t7.25\n",
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_same_catch(read, form):
    assert read.catch(FORMS[form]) == EXPECTED


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "#N/A", "NaN", "-", "..", "NULL"])
def test_missing_marks_are_unknown_and_zero_is_zero(read, mark):
    rows = read.catch(f"year,species,catch\n2019,cod,{mark}\n2020,cod,0\n")
    assert [row[3] for row in rows] == [None, 0]


def test_own_missing_marks_and_encoding(read):
    text = "year,species,catch\n2019,треска,-999.0\n2020,треска,conf\n".encode("cp1251")
    rows = read.catch(text, missing=[-999, "conf"], encoding="cp1251")
    assert rows == [("треска", "all", 2019, None), ("треска", "all", 2020, None)]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1,234", "2,5"], {}, [1.234, 2.5]),
        (["1.234", "2,5"], {}, [1234, 2.5]),
        (["1,234", "1234"], {}, [1.234, 1234]),
        (["1.230", "950"], {}, [1230, 950]),
        (["1.234", "2.345"], {"decimal": "comma"}, [1234, 2345]),
        (["1.234", "2.345"], {"decimal": "point"}, [1.234, 2.345]),
    ],
)
def test_other_numbers_or_the_settings_decide_the_decimal_mark(read, cells, options, expected):
    text = "year;species;catch\n2019;cod;{}\n2020;cod;{}\n".format(*cells)
    assert [row[3] for row in read.catch(text, **options)] == expected


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y-%m-%dT10:30:00Z", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y"),
        *('"%B %d, %Y"', "%Y%m%d", "%Y-%m", "%b-%Y", "%Y%m"),
    ],
)
def test_dates_give_years_and_months(read, form):
    """2011-12 is a December here. The last year stops in June, so it is left out."""
    days = [datetime.date(2011 + n // 12, n % 12 + 1, 1) for n in range(30)]
    text = "date,species,catch\n" + "".join(
        f"{d:{form}},cod,{d.month + d.year - 2011}\n" for d in days
    )
    assert read.catch(text) == [("cod", "all", 2011, 78), ("cod", "all", 2012, 90)]


def test_spreadsheet_serial_dates(read):
    data = read("date,species,catch\n43830,cod,5\n44196,cod,7\n")
    assert "2019-12-31" in read.flags(data, "serial_dates")
    assert read.rows(data.catch) == [("cod", "all", 2019, 5), ("cod", "all", 2020, 7)]


def test_months_across_the_columns(read):
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    text = f"year,species,{months},Total\n2019,cod,{','.join(map(str, range(1, 13)))},78\n"
    assert read.catch(text) == [("cod", "all", 2019, 78)]


def test_wide_headings_that_match_the_efforts_are_fleets(read):
    data = read(
        {
            "catch.csv": "year,decked boat,trawl\n2019,10,30\n2020,12,20\n",
            "effort.csv": "year,decked boat,trawl\n2019,5,10\n2020,4,5\n",
            "price.csv": "year,trawl,decked boat\n2019,7,8\n",
        }
    )
    assert data.cpue["cpue"].tolist() == [2, 3, 3, 4]
    assert read.rows(data.price) == [(2019, "stock", "decked boat", 8), (2019, "stock", "trawl", 7)]


def test_wide_indices_keep_their_cvs_apart(read):
    data = read(
        {
            "catch.csv": "year,species,catch\n2019,cod,1\n2020,cod,2\n",
            "cpue.csv": "year,spring,spring_cv,fall,fall_se\n2019,1.5,20%,,\n2020,2.5,0.3,9,4\n",
        }
    )
    assert read.rows(data.index) == [
        (2019, "cod", "spring", 1.5, 0.2, None),
        (2020, "cod", "fall", 9, 4 / 9, None),
        (2020, "cod", "spring", 2.5, 0.3, None),
    ]


def test_one_file_may_hold_several_series(read):
    data = read({"hake.csv": "Year,Catch,Effort,CPUE1,CPUE2\n2019,10,5,1.5,\n2020,12,4,2.5,7\n"})
    assert read.rows(data.cpue) == [("hake", "all", 2019, 2), ("hake", "all", 2020, 3)]
    assert [row[2:4] for row in read.rows(data.index)] == [
        ("CPUE1", 1.5),
        ("CPUE1", 2.5),
        ("CPUE2", 7),
    ]


def test_total_is_the_catch_unless_it_sums_the_other_columns(read):
    assert [row[1::2] for row in read.catch("year,species,a,b,total\n2019,cod,1,2,3\n")] == [
        ("a", 1),
        ("b", 2),
    ]
    assert read.catch("year,depth,heat,total\n2019,100,12,3\n") == [("stock", "all", 2019, 3)]


@pytest.mark.parametrize(
    "text",
    ["taxon,Species name,yr,ct\nCOD,cod,2019,1\n", "Species name,taxon,yr,ct\ncod,COD,2019,1\n"],
)
def test_order_does_not_decide_between_two_columns_of_names(read, text):
    assert read(text).species == ["COD"]


def test_effort_beside_a_wide_catch_is_no_species(read):
    data = read("year,cod,ling,effort,days\n2019,10,20,5,3\n")
    assert read.rows(data.cpue) == [("cod", "all", 2019, 2), ("ling", "all", 2019, 4)]


def test_index_may_have_a_number_for_its_name_and_a_time_for_its_year(read):
    index = "time,index,value\n2019.25,1,5\n2019,2,6\n"
    data = read({"catch.csv": "year,catch\n2019,1\n", "index.csv": index})
    assert [row[2:] for row in read.rows(data.index)] == [("1", 5, None, 0.25), ("2", 6, None, 0)]


def test_unit_says_which_cost_it_is(read):
    data = read({"catch.csv": "year,catch\n2019,1\n", "cost.csv": "year,Cost (EUR/day)\n2019,7\n"})
    assert data.cost["cost_per_effort"].tolist() == [7]


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title.endswith("old") else "visible"
        for row in rows:
            sheet.append(row)
    book.save(content)
    return {"fishery.xlsx": content.getvalue()}


def test_workbook_with_a_sheet_for_each_series(read):
    data = read(
        workbook(
            README=[["year", "catch"], [2019, 99]],
            Landings=[
                ["Cod landings"],
                [],
                ["Year", "Species", "Catch"],
                [2019, "cod", 1.234],
                [2020, "cod", 2.468],
            ],
            Effort=[
                ["Date", "Days"],
                [datetime.datetime(2019, 1, 1), 2],
                [datetime.date(2020, 1, 1), "4"],
            ],
            catch_old=[["year", "species", "catch"], [2019, "cod", 5]],
        )
    )
    assert read.rows(data.cpue) == [("cod", "all", 2019, 0.617), ("cod", "all", 2020, 0.617)]
    assert "catch_old is hidden" in read.flags(data, "unread_file")


def test_formula_without_a_value_is_not_taken_for_a_blank(read):
    files = workbook(catch=[["year", "species", "catch"], [2019, "cod", "=1+1"]])
    assert "sheet catch, row 2, column catch: a formula" in read.refusal(files)


def test_workbook_cut_off_is_refused(read):
    whole = workbook(catch=[["year", "species", "catch"], [2019, "cod", 1]])["fishery.xlsx"]
    assert "not a whole Excel workbook" in read.refusal({"fishery.xlsx": whole[:-100]})


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (1, 3, 0, 2), (3, 0, 2, 1)])
def test_any_name_stays_as_it_is(read, order):
    names = ["NA", "null", "001", "1", "1.50", "2019", "Cod", "cod", "=1+1", "-x", "#2", "year"]
    names += ["a/b", 'O\'Neil "big"', "{x}", "$HOME", "a,b;c", "鱈", "../up", "Note: x", "*"]
    rows = [["year", "species", "fleet", "catch"]]
    rows += [[2019, name, fleet, 3 + n] for n, name in enumerate(names) for fleet in names]
    expected = sorted((species, fleet, year, catch) for year, species, fleet, catch in rows[1:])
    assert read.catch(as_csv([[row[i] for i in order] for row in rows])) == expected


@tries(max_examples=30)
@given(
    cents=st.lists(st.integers(10**4, 10**6), min_size=4, max_size=4),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from(["", ",.", ".,", " ,", "'."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    order=st.permutations(range(3)),
    title=st.sampled_from([[], [["Landings, by year; 2021"], []]]),
)
def test_any_mix_of_conventions(read, cents, delimiter, marks, encoding, order, title):
    def written(value):
        return f"{value:,.2f}".translate(str.maketrans(",.", marks)) if marks else repr(value)

    expected = [(*row[:3], n / 100) for row, n in zip(EXPECTED, cents, strict=True)]
    rows = [["year", "species", "catch"], *([y, s, written(c)] for s, _, y, c in expected)]
    text = as_csv(title + [[row[i] for i in order] for row in rows], delimiter)
    assert read.catch(text.encode(encoding)) == expected
