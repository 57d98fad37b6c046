"""The page, the workbook and the figure files, with names that must stay text."""

import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.image import imread
from openpyxl.utils.escape import unescape

from shoal.report import workbook
from shoal.report.charts.kobe import kobe_points
from shoal.report.charts.marks import Axis, Chart, Line, Points
from shoal.report.page import write_report
from shoal.report.render.blocks import Figure
from shoal.report.render.figure_files import FigureFiles

SVG = "{http://www.w3.org/2000/svg}"


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def captions(report):
    return pd.read_csv(report.path.with_name("figures") / "captions.csv")


def test_the_page_reads_from_the_answer_down_to_the_detail(odd_names):
    assert odd_names.sections == [
        *("advice", "stocks", "fleets", "policies", "projections", "risk"),
        *("diagnostics", "data", "provenance"),
    ]


def test_every_policy_and_every_check_is_shown(odd_names):
    tables = odd_names.results.tables
    policies = set(tables["reference_points"]["policy"]) - {"msy", "mey"}
    checked = tables["diagnostics"].query("verdict != 'not_run'")

    stocks = odd_names.text("stocks")
    assert policies <= set(odd_names.text("policies").split())
    assert all(message in stocks for message in set(checked["message"]))
    names = captions(odd_names)["file"].str.extract(r"([\w-]+)\.svg")[0].value_counts()
    for check, count in checked["check"].value_counts().items():
        assert names[check.replace("_", "-")] == count
    assert (names["priors"], names["growth-models"]) == (3, 1)
    assert (names["kobe"], names["production"]) == (4, 3)


def test_every_figure_is_a_file_with_a_reading_and_stays_in_its_folder(odd_names):
    folder, listed = odd_names.path.with_name("figures"), captions(odd_names)
    on_page = re.findall('data-file="([^"]+)"', odd_names.path.read_text(encoding="utf-8"))

    assert list(listed["file"]) == [f"{name}.svg" for name in on_page]
    assert sorted(listed["file"]) == sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*.svg")
    )
    assert listed["file"].str.fullmatch(r"(stocks/[\w-]+/)?[a-z-]+\.svg").all()
    assert listed["reading"].str.endswith(".").all()


def test_names_stay_text_in_figure_files(odd_names):
    paths = odd_names.path.with_name("figures").rglob("*.svg")
    roots = [ElementTree.parse(path).getroot() for path in paths]

    tags = {each.tag.removeprefix(SVG) for root in roots for each in root.iter()}
    shapes = {"rect", "g", "path", "circle", "text"}
    assert tags == {"svg", "title", "desc"} | shapes
    titles = {root.find(f"{SVG}title").text for root in roots}
    assert {f"History of {name}" for name in odd_names.results.fits} <= titles


def test_the_workbook_holds_every_table_exactly_and_no_formula(odd_names):
    book = openpyxl.load_workbook(odd_names.path.with_name("tables.xlsx"))

    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    assert book["flags"].max_row == 1 + len(odd_names.results.flags)
    for name, table in odd_names.results.tables.items():
        header, *rows = book[name].values
        read = pd.DataFrame(rows, columns=header)
        assert list(header) == list(table.columns)
        for column, values in table.items():
            if pd.api.types.is_numeric_dtype(values):
                np.testing.assert_array_equal(read[column].astype(float), values)
            else:
                assert list(read[column].fillna("")) == list(values)


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 2)
    name, texts = "a_name_longer_than_a_sheet_may_have", [" a ", "b\x07\r", "#N/A", "@x", "007"]
    texts.append("<r>&</r>")

    workbook.write_workbook({name: pd.DataFrame({"text": texts})}, tmp_path / "book.xlsx")

    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert [len(title) <= 31 for title in book.sheetnames] == [True] * 3
    assert [unescape(row[0]) for sheet in book for row in list(sheet.values)[1:]] == texts


def test_every_cell_names_its_place_as_readers_in_r_need(tmp_path):
    table = pd.DataFrame({"a": ["x", ""], "b": [np.nan, 0.1 + 0.2], "c": [1, 2]})

    workbook.write_workbook({"table": table}, tmp_path / "book.xlsx")

    with zipfile.ZipFile(tmp_path / "book.xlsx") as archive:
        cells = re.findall(r"<c\b(?: r=.(\w+))?", archive.read("xl/worksheets/sheet1.xml").decode())
    assert cells == ["A1", "B1", "C1", "A2", "C2", "B3", "C3"]


def test_the_same_results_give_the_same_bytes(odd_names, tmp_path):
    write_report(odd_names.results, tmp_path)

    assert contents(tmp_path) == contents(odd_names.path.parent)


def test_a_new_report_removes_stale_figures_and_keeps_the_users_own(cod_and_sole, tmp_path):
    results = cod_and_sole.results
    write_report(results, tmp_path)
    (tmp_path / "figures" / "mine.svg").write_text("mine")
    tables = {name: table for name, table in results.tables.items() if name != "risk_path"}
    assert (tmp_path / "figures" / "radar.svg").exists()

    write_report(replace(results, tables=tables), tmp_path)

    assert not (tmp_path / "figures" / "radar.svg").exists()
    assert (tmp_path / "figures" / "mine.svg").read_text() == "mine"


def test_a_report_never_writes_through_a_link_to_a_kept_run(cod_and_sole, tmp_path):
    kept = tmp_path / "kept"
    kept.mkdir()
    (tmp_path / "figures").symlink_to(kept)

    write_report(cod_and_sole.results, tmp_path)

    assert not contents(kept)
    assert (tmp_path / "figures" / "advice.svg").is_file()


def test_pdf_and_png_draw_the_data_and_take_no_name_for_mathematics(tmp_path):
    name = "_$\\frac{a$ 鱈"
    marks = [Line([0, 1], [0, 1], label=name, colour="#ff0000"), Points([], [], label="none")]
    figure = Figure("f", "Title", "Reading.", [Chart(Axis(name), Axis(name), marks, name)])

    kobe = Figure("k", "Title", "Reading.", [kobe_points([name], np.ones(1), np.zeros(1))])

    for folder in ("first", "second"):
        for each in (figure, kobe):
            FigureFiles(tmp_path / folder, ["pdf", "png"]).draw(each)

    assert contents(tmp_path / "first") == contents(tmp_path / "second")
    assert (tmp_path / "first" / "f.pdf").read_bytes().startswith(b"%PDF")
    image = imread(tmp_path / "first" / "f.png")
    is_red = (image[..., 0] > 0.9) & (image[..., 1] < 0.1)
    rows, columns = np.nonzero(is_red[: int(0.75 * len(image))])
    assert np.corrcoef(rows, columns)[0, 1] == pytest.approx(-1, abs=0.01)


def test_importing_the_report_loads_nothing_that_fits_or_plots():
    """The commands that only compare runs import it too."""
    code = "import sys, shoal.report.page; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()

    assert not {"lmfit", "emcee", "numba", "matplotlib"} & set(loaded)
