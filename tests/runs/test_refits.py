"""Only what changed is recomputed, and the result is that of a run from scratch."""

import os
import shutil

import pytest

import shoal.runs.history.provenance
import shoal.stocks.fit
from runs.toy import AWKWARD, CHEAPEST, numbers_of, toy_tables
from shoal import StockFits, aggregate_fleets, assess, load_fit, read_data
from shoal.policy.advice import reference_point_advice, risk_advice
from shoal.runs.history.provenance import files_in
from shoal.runs.stages import UNREAD
from shoal.stocks.job import stock_jobs


def times_in(folder):
    return {path: path.lstat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


def test_touched_but_equal_files_and_settings_change_nothing_at_all(project):
    before = times_in(project.out)
    for path in project.data.iterdir():
        path.write_bytes(path.read_bytes())

    assert project.run("seed=1", "policy.biomass_limit=0.5").result == "unchanged"
    assert times_in(project.out) == before


def test_a_new_index_under_an_old_timestamp_refits_its_stock_alone(project, fitted, tmp_path):
    written = (project.data / "index.csv").stat()
    project.scale("index", "value", 2, species="cod", year=2013)
    os.utime(project.data / "index.csv", ns=(written.st_atime_ns, written.st_mtime_ns))

    assert project.run().result == "accepted"
    assert fitted == ["cod"]

    project.run(out=tmp_path / "scratch")
    assert numbers_of(project.out) == numbers_of(tmp_path / "scratch")


def test_new_prices_and_a_new_risk_setting_refit_nothing(project, fitted):
    before = numbers_of(project.out)
    project.scale("price", "price", 1.5)

    project.run("policy.relative_risk_aversion=3")

    after = numbers_of(project.out)
    assert fitted == []
    assert after["parameters.csv"] == before["parameters.csv"]
    assert after["reference_points.csv"] != before["reference_points.csv"]


@pytest.mark.parametrize(
    ("change", "steps"),
    [
        ("title=Second", []),
        ("policy.relative_risk_aversion=3", ["risk_aversion"]),
        ("advice.percentile=30", ["reference_points", "risk_aversion"]),
    ],
)
def test_a_setting_reruns_only_the_stages_that_read_it(project, steps_run, change, steps):
    assert project.run(change).result == "accepted"

    assert steps_run == [*steps, "report", "publish"]


def test_no_stage_reads_a_setting_that_its_rule_does_not_list(project):
    def without(section, dotted):
        bare = section.model_copy()
        for first, _, rest in (each.partition(".") for each in dotted):
            if rest:
                vars(bare)[first] = without(getattr(bare, first), [rest])
            else:
                del vars(bare)[first]
        return bare

    settings, latest = project.history.latest().settings(), project.history.latest()
    listed = {stage: without(settings, unread) for stage, unread in UNREAD.items()}
    data = read_data(project.data, listed["ingest"])
    stock_jobs(data, listed["ingest"])
    fits = StockFits({f.species: f for f in map(load_fit, (latest.folder / "stocks").iterdir())})

    fleet = aggregate_fleets(data, fits, listed["aggregate_fleets"])
    neutral = reference_point_advice(data, fits, fleet, listed["reference_points"])
    advice = risk_advice(data, fleet, listed["risk_aversion"], neutral)

    written = project.result("reference_points")["estimate"].to_numpy()
    computed = advice.tables["reference_points"]["estimate"].to_numpy()
    assert computed == pytest.approx(written, rel=1e-12, nan_ok=True)


def test_the_draws_are_stored_once_and_outlast_the_cache(project, fitted):
    written = (project.out / "stocks/cod/posterior.nc").stat().st_mtime_ns
    assert not list((project.out / ".shoal").rglob("*.nc"))
    shutil.rmtree(project.out / ".shoal")

    assert project.run().result == "unchanged"
    assert project.run("title=Second").result == "accepted"

    assert fitted == []
    assert (project.out / "stocks/cod/posterior.nc").stat().st_mtime_ns == written


def test_one_stocks_settings_refit_that_stock_alone(project, fitted):
    project.run("stocks.cod.growth=fox")

    assert fitted == ["cod"]


def test_a_new_version_refits_everything_and_is_named_as_the_cause(project, fitted, monkeypatch):
    monkeypatch.setitem(shoal.runs.history.provenance.software(), "shoal", "99.0")

    project.run()

    assert sorted(fitted) == [AWKWARD, "cod"]
    assert project.result("changes_settings")["setting"].tolist() == ["software.shoal"]
    assert set(project.result("changes_bridge")["cause"]) == {"software"}


def test_a_removed_species_and_table_leave_nothing_stale(project, fitted):
    for name in ("catch", "index", "price"):
        project.write(name, project.read(name).query("species != 'cod'"))
    (project.data / "cost.csv").unlink()
    assert (project.out / "incentives.csv").exists()

    project.run()

    assert fitted == []
    assert len(list((project.out / "stocks").iterdir())) == 1
    assert not os.path.lexists(project.out / "incentives.csv")
    for table in project.out.glob("*.csv"):
        assert table.name.startswith("changes") or "cod," not in table.read_text()
    assert len(list(project.out.glob(".shoal/cache/*"))) == 1


def test_a_series_may_grow_by_a_file_of_its_own(project, first_run, fitted):
    catch = project.read("catch")
    project.write("catch", catch.query("year < 2013"))
    project.write("catch-2013", catch.query("year == 2013"))

    assert project.run().result == "accepted"
    assert fitted == []
    assert "catch-2013.csv" in project.history.latest().manifest()["inputs"]
    table = "reference_points.csv"
    assert numbers_of(project.out)[table] == numbers_of(first_run.out)[table]


@pytest.mark.expects_fault
def test_a_stock_whose_fit_breaks_costs_the_other_nothing(project, monkeypatch, caplog):
    monkeypatch.setattr(shoal.stocks.fit, "_add_mcmc", lambda draft: {}["a fault"])

    assert project.run("stocks.cod.growth=fox").result == "accepted"

    flags = project.result("flags")
    assert flags.query("flag == 'fit_failed'")["species"].tolist() == ["cod"]
    sampled = project.result("parameters").query("method == 'mcmc'")
    assert set(sampled["species"]) == {f"'{AWKWARD}"}
    assert "Traceback" in caplog.text


def test_a_notebook_gets_the_numbers_and_flags_of_a_run(first_run):
    before = files_in(first_run.folder)

    results = assess({name: first_run.read(name) for name in toy_tables()}, CHEAPEST)

    written = first_run.result("reference_points")["estimate"].to_numpy()
    computed = results.tables["reference_points"]["estimate"].to_numpy()
    assert computed == pytest.approx(written, rel=1e-12, nan_ok=True)
    assert [flag.flag for flag in results.flags] == first_run.result("flags")["flag"].tolist()
    assert files_in(first_run.folder) == before
