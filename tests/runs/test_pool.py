"""Scenarios pooled by weight. Outside assessments at known states stand in for the fits."""

import numpy as np
import pandas as pd
import pytest

from runs.toy import AWKWARD, YEARS, Project, overwrite
from shoal.runs.comparison import pool

K, RATE, CATCH, DRAWS = 1000.0, 0.4, 70.0, 50
SCENARIOS = """
healthy: {{data: healthy/data/raw, weight: {0}}}
<b>low</b>: {{data: low/data/raw, weight: {1}, set: {2}}}
"""


def known_stocks(depletion, names=(AWKWARD,), catch=CATCH):
    """Schaefer stocks whose B/Bmsy is within 2% of twice `depletion`."""
    sizes = np.linspace(0.98, 1.02, DRAWS)
    catches = [(name, year, catch + year % 2) for name in names for year in YEARS]
    draws = [
        (name, draw, year, depletion * K * size, RATE, K)
        for name in names
        for draw, size in enumerate(sizes)
        for year in YEARS
    ]
    return {
        "catch": pd.DataFrame(catches, columns=["species", "year", "catch"]),
        "assessment": pd.DataFrame(draws, columns=["species", "draw", "year", "biomass", "r", "K"]),
    }


@pytest.fixture
def run(tmp_path, quickly):
    """Runs the scenarios with these weights, and these settings of the second."""
    project = Project.create(tmp_path / "healthy", known_stocks(0.8, (AWKWARD, "NA", "red_mullet")))
    Project.create(tmp_path / "low", known_stocks(0.25))

    def with_weights(first, second, settings="{}"):
        (file := tmp_path / "scenarios.yaml").write_text(SCENARIOS.format(first, second, settings))
        return project.run(out=tmp_path / "out", scenarios=file)

    return with_weights


def test_the_pool_follows_the_weights_and_is_kept_up_to_date(run, tmp_path, monkeypatch):
    folder = tmp_path / "out" / "scenarios"

    def table(name):
        return pd.read_csv(folder / f"pooled_{name}.csv")

    outcome = run(3, 1)

    assert outcome.result == "accepted", outcome.message
    assert "NA is not pooled: it has no fit in <b>low</b>" in outcome.message
    assert list(table("weights")["share"]) == [0.75, 0.25]
    assert table("kobe_status").loc[0, ["p_green", "p_red"]].tolist() == [0.75, 0.25]
    assert table("kobe_matrix").query("year == 2015")["p_above_bmsy"].eq(0.75).all()
    status = table("status").set_index("quantity").loc["b_over_bmsy"]
    assert [status["estimate"], status["lower"]] == pytest.approx([1.6, 0.5], rel=0.02)
    assert table("status")["estimate"].iloc[-1] == pytest.approx(RATE * K / 4)
    page, mostly_healthy = (
        (folder / "comparison.html").read_text(),
        table("verdict")["face_value"][0],
    )
    assert "healthy 75%, &lt;b&gt;low&lt;/b&gt; 25%" in page
    assert "Pooled Kobe matrix" in page
    assert "History of NA" in page
    assert "Advised catch of red mullet.</strong> Each advises" in page
    assert "red_mullet" not in page[page.index('<section id="advice">') :]
    assert "<b>low" not in page

    with monkeypatch.context() as patch:
        patch.delattr(pool, "advise_pool")
        assert run(3, 1).result == "unchanged"
    assert (folder / "comparison.html").read_text() == page

    overwrite(folder / "pooled_kobe_status.csv", "damaged")
    run(3, 1)
    assert table("kobe_status")["p_red"][0] == 0.25

    run(0.1, 0.9)
    assert table("kobe_status")["p_red"][0] == 0.9
    assert table("verdict")["face_value"][0] < mostly_healthy / 2


def test_what_cannot_be_pooled_is_refused_and_leaves_no_pool(run, tmp_path, monkeypatch):
    monkeypatch.setattr("shoal.runs.comparison.page.render_page", lambda *_: "")
    folder, low = tmp_path / "out" / "scenarios", Project(tmp_path / "low")

    def refusal(settings="{}"):
        outcome = run(1, 1, settings)
        assert outcome.result == "bad_input"
        assert not list(folder.glob("pooled_*"))
        return outcome.message

    folder.mkdir(parents=True)
    (folder / "pooled_status.csv").write_text("of an earlier run")
    assert "differ in advice.percentile" in refusal("{advice.percentile: 10}")
    assert "up-to-date run of <b>low</b>" in refusal("{seed: none}")
    low.write("catch", known_stocks(0.25, catch=2.0)["catch"])
    assert "over 10 times" in refusal()
