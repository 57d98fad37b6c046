"""Several fisheries or sets of settings as one workflow."""

import re

import pandas as pd
import pytest

from runs.toy import AWKWARD, STOCKS, Project, numbers_of, toy_tables
from shoal.errors import InputError
from shoal.runs.scenarios import Scenario, read_scenarios

SCENARIOS = """
base:
<i>wary</i>: {set: {policy: {relative_risk_aversion: 4}}}
cod alone: {data: other/data/raw}
broken: {data: nowhere}
"""


def test_scenarios_share_their_fits_and_are_compared(project, first_run, fitted, tmp_path):
    Project.create(project.folder / "other", toy_tables({"cod": STOCKS["cod"]}))
    (file := project.folder / "scenarios.yaml").write_text(SCENARIOS)
    out = tmp_path / "many"

    outcome = project.run(out=out, scenarios=file)

    folder = out / "scenarios"
    assert sorted(fitted) == [AWKWARD, "cod"]
    assert (outcome.result, outcome.message.count("Run 0001")) == ("bad_input", 3)
    assert f"base: {first_run.history.latest().manifest()['headline'][0]}" in outcome.message
    assert numbers_of(folder / "base") == numbers_of(first_run.out)
    page = (folder / "comparison.html").read_text()
    assert "Kobe plot of cod" in page
    assert not list(folder.glob("pool*"))
    assert "broken has no accepted run" in page
    assert "policy.relative_risk_aversion" in page
    assert "&lt;i&gt;wary" in page
    assert "<i>wary" not in page
    reports = re.findall(r'href="([^"]*report.html)"', page)
    assert [(folder / each).is_file() for each in reports] == [True] * 3
    table = pd.read_csv(folder / "comparison.csv")
    effort = table.query("policy == 'risk_averse_mmey' and quantity == 'effort'")
    effort = effort.set_index("scenario")["estimate"]
    assert effort["<i>wary</i>"] < effort["base"]

    file.write_text("base:\ncod alone: {data: other/data/raw}")
    assert project.run(out=out, scenarios=file).result == "unchanged"
    assert "wary" not in (folder / "comparison.html").read_text()


def test_a_scenario_reaches_a_stock_and_an_index_with_dots_in_their_names(tmp_path):
    (file := tmp_path / "scenarios.yaml").write_text(
        "a: {set: {stocks.rjn.27.9a.per_index.ARSA.Q1.absolute: true}}"
    )

    (scenario,) = read_scenarios(file, Scenario(tmp_path, tmp_path))

    assert scenario.settings().for_stock("rjn.27.9a").per_index["ARSA.Q1"].absolute


def test_a_scenario_changes_only_the_keys_it_names_and_replaces_a_prior_whole(tmp_path):
    config, file = tmp_path / "config.yaml", tmp_path / "scenarios.yaml"
    config.write_text("policy: {draws: 300}\nstocks: {default: {priors: {r: {fixed: 0.3}}}}")
    file.write_text(
        "2025:\n  set:\n    policy: {biomass_limit: 0.4}\n    title: 'a: b'\n"
        "    stocks.default.priors: {r: {range: [0.1, 0.5]}}\n"
        "    stocks: {G. morhua: {growth: fox}}"
    )

    (scenario,) = read_scenarios(file, Scenario(tmp_path, tmp_path, config, ("seed=4",)))

    settings = scenario.settings()
    assert (scenario.name, settings.seed, settings.title) == ("2025", 4, "a: b")
    assert (settings.policy.draws, settings.policy.biomass_limit) == (300, 0.4)
    assert settings.for_stock("G. morhua").priors.r.range == (0.1, 0.5)
    assert "fox" in settings.for_stock("G. morhua").growth


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "expected a name"),
        ("- a", "expected a name"),
        ("a: fox", "key: value"),
        ("a: {sett: {}}", "Did you mean 'set'"),
        ("a: {data: [x]}", "expected a path"),
        ("a:\na:", "appears twice"),
        *(
            (f"a: {{weight: 1}}\nb: {{weight: {weight}}}", "b, weight: expected a number from 0")
            for weight in ("-1", ".nan", ".inf", "heavy", "true", "[1]", "null", "9" * 99)
        ),
        ("a: {weight: 0}\nb: {weight: 0}", "two or more scenarios"),
        ("a: {weight: 1}\nb:", "two or more scenarios"),
    ],
)
def test_a_bad_scenarios_file_is_explained(tmp_path, text, words):
    (tmp_path / "file.yaml").write_text(text)

    with pytest.raises(InputError, match=words):
        read_scenarios(tmp_path / "file.yaml", Scenario(tmp_path, tmp_path))
