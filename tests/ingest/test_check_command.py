"""`shoal check`."""

import pytest
from typer.testing import CliRunner

from shoal.cli import build_app

CATCH = "Yr;Stock;Landings\n2019;=cod;12,5\n2017;=cod;10\n2018;=cod;11\n"
FILES = {"catch.csv": CATCH, "cpue.csv": "year,survey,cpue\n2017,q1,3\n2018,q1,2\n2019,q1,4\n"}


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(build_app(), ["check", *map(str, arguments)])


def test_folder_shows_years_fits_and_what_the_data_allow(read, check):
    result = check(read.folder(FILES))
    assert result.exit_code == 0
    assert "=cod / q1  2017-2019" in result.stdout
    assert "=cod: 2017-2019, fitted to q1 (3 values)" in result.stdout
    assert "MMEY: no, for want of effort, price, cost" in result.stdout


def test_guesses_are_set_apart_and_qualify_the_last_line(read, check):
    assert check(read.folder(FILES)).stdout.endswith("No problems found.\n")
    result = check(read.folder(FILES | {"old.csv": CATCH}))
    assert result.exit_code == 0
    assert "Guesses to confirm\n  unread_file: old.csv" in result.stdout
    assert "confirm the guesses" in result.stdout.splitlines()[-1]


def test_print_writes_only_the_table_to_stdout(read, check):
    file = read.folder(FILES) / "catch.csv"
    result = check(file, "--print", "--set", "input.first_year=2018")
    assert result.exit_code == 0
    assert result.stdout == "year,species,catch\n2018,'=cod,11\n2019,'=cod,12.5\n"


def test_print_tells_several_tables_apart(read, check):
    folder = read.folder(FILES)
    lines = check(folder, "--print").stdout.splitlines()
    assert lines[::3] == [
        "table,year,species,index,catch,value",
        "catch,2019,'=cod,,12.5,",
        "index,2019,'=cod,q1,,4",
    ]
    assert check(folder, "--table", "index").stdout.startswith("year,species,index,value\n")


def test_folder_in_which_nothing_can_be_fitted_is_a_problem(read, check):
    result = check(read.folder(CATCH))
    assert result.exit_code == 2
    assert "needs an index" in result.stderr


def test_problems_end_with_status_2_and_no_traceback(read, shoal_command):
    result = shoal_command(
        "check", read.folder(FILES | {"effort.csv": "", "price.csv": "year,price\n2019,x\n"})
    )
    assert result.returncode == 2
    assert result.stderr.startswith("2 problems\n  effort.csv: empty")
    assert "=cod  2017-2019" in result.stdout


def test_each_file_of_the_other_tools_can_be_checked_alone(real_data, check):
    files = [path for path in real_data.glob("native/*/*") if path.parent.name != "more"]
    files += real_data.glob("tyrrhenian-gsa10/as-saved/*")
    assert len(files) == 17
    for file in files:
        result = check(file, "--print")
        assert result.exit_code == 0, (file.name, result.stderr)
        assert len(result.stdout.splitlines()) > 5
