"""What the sheet and the report say, and that both say what the tables hold."""

import re
from dataclasses import replace

import numpy as np
import pytest

from known_fishery import STOCKS, row
from shoal.flags import FISHERY, Flag, interactions
from shoal.flags.registry import REGISTRY
from shoal.policy.advice import advise
from shoal.policy.verdict.verdict import TRUST, read_verdicts
from shoal.report.facts import flagged
from shoal.report.names import renamed
from shoal.report.render.blocks import MANY_STOCKS
from shoal.report.results import Results
from shoal.report.sections.data import total_catch
from shoal.report.sections.stock.checks import Checks
from shoal.report.sections.stock.history import catch_marks
from shoal.report.sheet import headline_lines
from shoal.report.summary.headline import headline
from shoal.stocks.fit import failed_fit
from shoal.stocks.result import StockFits

NONSENSE = re.compile(r"(?<!0 or )\b(nan|inf|None)\b|(catch|effort|money) units|\(\)")
JARGON = re.compile(
    r"\b(posteriors?|priors?|draws?|medians?|bands?|settings?|converged?|residuals?|CPUE|[BFM]?MSY"
    r"|MMEY|K)\b|\w_\w|\b[a-z]+\.[a-z]+\b",
    re.IGNORECASE,
)


def with_flags(results, *flags):
    return replace(results, flags=[Flag(*flag, "A message.") for flag in flags])


def only_cod(table):
    return table[table["species"] == "cod"]


def read(text):
    """The first number in a cell."""
    figure, million = re.match(r"\D*?([\d,.]+)( million)?", text).groups()
    return float(figure.replace(",", "")) * (1e6 if million else 1)


def check_agreement(report):
    """Sheet, report, terminal and tables give the same verdicts, catches and chances."""
    tables, sheet = report.results.tables, report.sheet
    fishery, status = read_verdicts(tables)[FISHERY], tables["kobe_status"].set_index("species")
    action, *baseline, trust = headline_lines(report.results)
    assert fishery.action.replace("_", " ") in action.replace("_", " ")
    for page in (sheet, report):
        assert " ".join([action, *baseline]) in page.text("advice")
        assert [t for t in TRUST.values() if t in page.text("advice")] == [trust] == [fishery.trust]
    on_sheet = sheet.rows("stocks")[1:]
    assert on_sheet == report.rows("advice")[1 : len(on_sheet) + 1]
    marked = [cells for cells in report.rows("stocks") if cells[0].endswith(" advised")]
    for species, scenario in zip(sorted(status.index), marked, strict=True):
        (cells,) = [c for c in on_sheet if c[0] in (species, species.replace("_", " "))]
        lead = tables["verdict"].set_index("species").loc[species, "lead"]
        catch = row(tables["catch_advice"], "catch", species=species, scenario=lead)["estimate"]
        assert read(cells[5]) == read(scenario[1]) == pytest.approx(catch, rel=0.005)
        low = status.loc[species, ["p_yellow", "p_red"]].sum()
        if species in flagged(report.results, "uninformative_fit", "not_converged"):
            assert cells[2] == ("not known may be low" if low >= 0.75 else "not known")
        else:
            assert read(cells[2]) == pytest.approx(100 * low, abs=1)


def check_links(report):
    places = re.findall(r'\sid="([^"]+)"', report.html)
    links = re.findall(r'<a [^>]*href="#([^"]+)"', report.html)
    from_sheet = re.findall(r'href="report\.html#([^"]+)"', report.sheet.html)
    assert from_sheet
    assert set(links + from_sheet) <= set(places)
    assert len(places) == len(set(places))


def check_words(report):
    assert NONSENSE.findall(report.text() + report.sheet.text()) == []
    text = report.sheet.text()
    for code in filter(str.isupper, report.results.data.effort["fleet"].unique()):
        text = text.replace(code, "")
    assert [found[0] for found in JARGON.finditer(text)] == []
    prose = " ".join(re.findall(r"<(?:p|li) .*?</(?:p|li)>", report.sheet.html, re.DOTALL))
    assert re.findall("&[lg]t;", prose) == []
    opening = report.sheet.text("advice")
    if "Quotas:" in opening:
        assert re.search("still be caught|still run out first", report.sheet.text("stocks"))
    if "the limit" in opening:
        assert 0 < opening.find("its limit, which is half") < opening.find("the limit")


def check_pages(report):
    check_agreement(report)
    check_links(report)
    check_words(report)


def test_sheet_report_terminal_and_tables_agree(cod_and_sole, odd_names):
    check_pages(cod_and_sole)
    check_agreement(odd_names)
    check_links(odd_names)


def test_every_part_of_the_sheet_links_to_its_evidence(cod_and_sole):
    sheet = cod_and_sole.sheet

    assert sheet.sections == ["advice", "stocks", "chokes", "costs", "doubts", "terms"]
    assert all("report.html#" in sheet.part(name) for name in sheet.sections[:-1])


def test_whatever_flag_reaches_the_sheet_is_in_plain_words():
    weighty = [
        k for name, k in REGISTRY.items() if k.weight != "note" and name not in interactions.KINDS
    ]

    assert [kind.meaning for kind in weighty if JARGON.search(kind.meaning)] == []


def test_the_advised_effort_its_row_and_its_cost(with_bycatch, reported):
    """Sole is at half of Bmsy when F = 0.75 r = 0.225, and today's F is 40 / 150: 0.84 of it."""
    report = reported(with_bycatch(sole_r=0.3, spread=0.001))
    loss = row(report.results.tables["transition_summary"], "first_year_profit_change")["estimate"]

    assert re.match(
        r"Cut effort by 16% in 2018\. .* that of 2014 to 2016\. Why: ",
        report.sheet.text("advice"),
    )
    assert "the yearly chance that sole is under the limit" in report.sheet.text("advice")
    assert "Where effort is headed: To 0.84 times today's." in report.sheet.text("advice")
    assert re.search(
        rf"In 2018, profit is about {-loss:.2g} \(\d+%\) lower"
        r".* The catch is about \d+ \(16%\) lower"
        r".* Amounts of catch and money are in the units of the data",
        report.sheet.text("costs"),
    )
    assert report.sheet.rows("chokes")[1][2].startswith("sole")
    for section in ("advice", "policies"):
        marked = [cells for cells in report.rows(section) if " advised" in cells[0]]
        assert marked[0][0].startswith("Most profit within the limit advised")
        assert marked[0][1] == "0.84"


def test_weak_evidence_for_a_rise_marks_todays_effort_as_advised(known, reported):
    report = reported(known({"cod": (0.4, 9000, 8000), "sole": (0.4, 4500, 4000)}, spread=0))

    assert re.match(
        "Do not raise effort in 2018. .* Why: The evidence is too", report.sheet.text("advice")
    )
    assert [c[0] for c in report.rows("advice") if "advised" in c[0]] == ["Today's effort advised"]
    assert "nothing to pay" in report.sheet.text("costs")
    check_pages(report)


def test_an_optimum_is_stated_only_if_the_data_can_tell(cod_and_sole, reported):
    results = cod_and_sole.results
    points = results.tables["reference_points"].copy()
    is_mmsy = (points["policy"] == "mmsy") & (points["quantity"] == "effort_multiple")
    points.loc[is_mmsy, ["estimate", "lower", "upper"]] = 4.2, 1.0, 50.0

    advice = reported(replace(results, tables={**results.tables, "reference_points": points}))

    assert "The effort for the most catch (MMSY) is " in cod_and_sole.text("advice")
    assert "cannot tell which effort gives the most catch" in advice.text("advice")
    assert "1.0 to 50" not in advice.text("advice")


def test_a_best_effort_on_the_sheet_is_a_guess_where_the_optimum_is_unknown(known):
    results = known()
    points = results.tables["reference_points"].copy()
    is_mmey = (points["policy"] == "mmey") & (points["quantity"] == "effort_multiple")
    points.loc[is_mmey, ["lower", "upper"]] = 0.1, 5.0

    unsure = replace(results, tables={**results.tables, "reference_points": points})

    assert "best guess" not in str(headline(results))
    assert "best guess: the data cannot tell which effort gives the most profit" in str(
        headline(unsure)
    )


def test_a_change_from_earlier_years_is_not_passed_off_as_one_from_the_last(known):
    results = known(effort=lambda effort: effort[effort["year"] < 2015])

    assert "that of 2012 to 2014. Against the effort of 2016," in headline_lines(results)[1]


def test_after_a_sharp_fall_in_effort_the_sheet_compares_with_the_last_year(known, reported):
    def fallen(table):
        column = table.columns[-1]
        return table.assign(
            **{column: table[column].mask(table["year"] == 2016, table[column] / 9)}
        )

    report = reported(known(catch=fallen, effort=fallen))

    assert "in 2018 (against the last year with data)" in headline_lines(report.results)[0]
    assert "than at the last year's effort" in report.sheet.text()
    check_pages(report)


@pytest.mark.parametrize(("level", "is_said"), [("warn", True), ("fail", False)])
def test_a_failed_check_says_why_the_advice_still_stands(odd_names, level, is_said):
    results, species = odd_names.results, next(iter(odd_names.results.fits))
    tables = {**results.tables, "diagnostics": results.tables["diagnostics"].assign(verdict="fail")}
    verdict = replace(read_verdicts(tables)[species], level=level)

    badges = next(Checks(replace(results, tables=tables)).blocks(species, "", verdict))

    assert ("The advice stands" in badges.note) == is_said


def test_no_caveat_is_graver_than_the_verdict(case):
    report = case("background-overharvest")
    level = read_verdicts(report.results.tables)[FISHERY].level

    for markup in (report.part("advice"), report.sheet.html):
        tones = set(re.findall(r'<(?:p|li) class="(warn|fail)"', markup))
        assert tones == ({"warn"} if level == "warn" else {"warn", "fail"})
    assert TRUST["pass"] not in report.text("advice")
    check_pages(report)


def test_a_closed_fishery_is_told_as_closed(case):
    report = case("moratorium-now")

    assert "closed since 2012" in report.sheet.text("advice")
    assert "In 2019 the stock was about 0." in report.sheet.text("advice")
    assert report.sheet.rows("stocks")[1][3] == "none"
    assert "than with no fishing" in report.sheet.text("costs")
    assert [cells[1] for cells in report.sheet.rows("options")].count("0") == 1
    check_pages(report)


def test_unknown_catch_is_never_drawn_as_none(case):
    report = case("total-catch-plot-gap")
    total = total_catch(report.results)
    line, filled = catch_marks(report.results.fits["reef bream"].series)

    assert list(total.index[total.isna()]) == list(filled.x) == [2011, 2012]
    assert total[2010] == 638 + 162
    assert np.isnan(line.y).sum() == 2
    assert "The total is not known for 2011-2012." in report.text("data")
    assert report.sheet.sections == ["advice", "stocks", "costs", "doubts", "terms"]
    assert re.match(r"In 2020, [a-z]", report.sheet.text("advice"))
    check_pages(report)


def test_a_run_that_was_held_back_has_no_other_verdict(cod_and_sole, reported):
    report = reported(replace(cod_and_sole.results, provenance={"objections": ["MMEY doubled."]}))

    for page in (report, report.sheet):
        assert "was held back" in page.text("advice")
        assert not [trust for trust in TRUST.values() if trust in page.text("advice")]
    check_links(report)


def test_flags_mark_stocks_and_figures_and_are_all_on_the_page(cod_and_sole, reported):
    flags = (FISHERY, "simulated_data"), ("sole", "leans_on_fishing_pressure")
    report = reported(with_flags(cod_and_sole.results, *flags))

    assert all("assessment (simulated data)</h1>" in page.html for page in (report, report.sheet))
    figures = report.path.parent.rglob("*.svg")
    assert {">Simulated data<" in path.read_text("utf-8") for path in figures} == {True}
    assert "imulated data" not in cod_and_sole.html
    assert {cells[0] for cells in report.rows("stocks")[1:3]} == {"cod", "sole rests on the priors"}
    assert "Leans on the prior on fishing pressure. A message." in report.text("stocks")
    assert f"{REGISTRY[flags[1][1]].meaning} 1 note sole: A message." in report.text("data")


def test_without_prices_the_aim_is_catch_and_the_gap_is_named(known, reported):
    report = reported(known(price=None, cost=None))

    assert "the most catch that the promise allows" in report.sheet.text("advice")
    assert "In 2018, catch is about" in report.sheet.text("costs")
    assert re.search("What was left out .*no prices", report.text("advice"))
    assert "Expected profit" not in report.text("policies")
    check_pages(report)


def test_one_stock_without_effort_gets_a_catch_and_its_options(known, reported):
    """Cod stays at Bmsy = 500 under its catch of 100, but for the last year's 130."""
    tables = {"catch": only_cod, "effort": None, "price": None, "cost": None}
    report = reported(known({"cod": STOCKS["cod"]}, settings={"units": {"catch": "t"}}, **tables))

    assert re.search(r"Take no more than \d\d\.?\d? t in 2018\.", headline_lines(report.results)[0])
    assert report.sheet.sections == ["advice", "stocks", "options", "costs", "doubts", "terms"]
    assert report.sections == ["advice", "stocks", "projections", "data", "provenance"]
    assert "any species" not in report.text()
    check_pages(report)


@pytest.mark.parametrize(
    ("factor", "says"), [(100, "earn more than it costs"), (0, "only revenue")]
)
def test_extreme_costs_leave_no_nonsense(known, reported, factor, says):
    report = reported(known(cost=lambda c: c.assign(cost_per_effort=factor * c["cost_per_effort"])))

    assert says in report.text("advice")
    check_pages(report)


def test_what_ifs_jobs_and_other_species_reach_both_pages(known, reported):
    results = known(
        settings={"what_if": {"cheap fish": {"price": 0.7}}},
        effort=lambda effort: effort.assign(vessels=10, jobs=40),
        cost=lambda cost: cost.assign(other_revenue=300.0),
    )
    report = reported(results)
    keys = {"what_if": "cheap fish", "horizon": "next_year"}
    loss = -row(results.tables["what_if_fleets"], "profit_change", **keys)["estimate"]

    assert f"about {float(f'{loss:.2g}'):g} lower with “cheap fish”" in report.sheet.text("doubts")
    assert "Species that were not assessed earn" in report.sheet.text("doubts")
    assert "jobs (today 80)" in report.sheet.text("costs")
    for words in ("Profit is revenue less", "Break-even price", "Where the bands come from"):
        assert words in report.text("fleets")
    check_pages(report)


def test_a_stock_without_a_fit_still_has_its_row_and_its_part(known, reported):
    report = reported(
        known({"sole": STOCKS["sole"]}, settings={"stocks": {"cod": {"last_year": 2011}}})
    )

    assert report.sheet.rows("stocks")[2][:4] == ["cod", "", "not known", "not known"]
    assert "This leaves out cod, which could not be assessed" in report.sheet.text()
    assert "What was left out cod: Not fitted" in report.text("advice")
    check_pages(report)


def test_a_state_that_is_not_known_has_no_chance_beside_it(cod_and_sole, reported):
    flags = [(species, "uninformative_fit") for species in ("cod", "sole")]
    report = reported(with_flags(cod_and_sole.results, *flags))

    assert [cells[2:4] for cells in report.sheet.rows("stocks")[1:]] == [
        ["not known may be low", "not known may be too hard"],
        ["not known", "not known"],
    ]


def test_a_lone_fleet_without_a_name_is_not_called_all(known, reported):
    def summed(*keys):
        return lambda table: table.drop(columns="fleet").groupby([*keys], as_index=False).sum()

    tables = {"catch": summed("year", "species"), "effort": summed("year")}
    report = reported(known(**tables, price=None, cost=None))

    assert report.sheet.rows("chokes")[1][0] == "The whole fleet"
    assert [cells for cells in report.rows("fleets") if "all" in cells] == []
    assert " in all. " in report.sheet.text("chokes")


def test_a_catch_without_a_unit_says_so_where_it_stands(known, reported):
    tables = {"catch": only_cod, "effort": None, "price": None, "cost": None}
    report = reported(known({"cod": STOCKS["cod"]}, **tables))

    assert headline_lines(report.results)[0].endswith("in 2018, in the data's unit of catch.")
    assert "Amounts of catch are in the units of the data" in report.sheet.text("stocks")


def test_projected_fishing_has_a_figure_for_each_stock(cod_and_sole):
    """Today's F on sole is 40 / 150 and its Fmsy 0.37 / 2."""
    figures = cod_and_sole.path.parent.glob("figures/stocks/*/projected-fishing.svg")

    assert {path.parent.name for path in figures} == {"cod", "sole"}
    assert "on sole. If nothing changes, fishing is 1.4" in cod_and_sole.text("projections")


def test_past_fifteen_stocks_each_is_folded_and_none_is_lost(many_species):
    report = many_species(MANY_STOCKS + 1)

    assert len(report.sheet.rows("stocks")) == 1 + 16
    assert re.findall(r'<details id="stock-[^"]+"(.*?)>', report.html) == [""] * 16
    assert "Detail for each of the 16 stocks" in report.text("projections")
    check_pages(report)


def test_with_no_fit_at_all_there_are_still_both_pages(cod_and_sole, reported):
    data, settings = cod_and_sole.results.data, cod_and_sole.results.settings
    fits = StockFits(
        {s: failed_fit(fit.job, "no luck") for s, fit in cod_and_sole.results.fits.items()}
    )
    advice = advise(data, fits, settings)

    report = reported(
        Results(data, settings, fits, fits.tables | advice.tables, fits.flags + advice.flags)
    )

    assert report.sheet.text().startswith("There is no advice")
    assert "cod: The fit failed: no luck." in report.text("advice")
    assert report.sections == ["advice", "data", "provenance"]
    check_links(report)


def test_a_name_loses_its_underscores_except_as_a_key_or_a_file():
    text = "red_mullet, not red_mullet_2: see stocks.red_mullet.priors in red_mullet.csv."

    assert renamed([text], {"red_mullet": "red mullet"}) == [text.replace("_", " ", 1)]


def test_the_tyrrhenian_pages_are_in_a_readers_words(real_data, case):
    report = case(real_data / "tyrrhenian-gsa10")

    assert "red mullet" in report.sheet.text()
    assert "red_mullet" not in report.text("advice", "stocks", "fleets", "policies")
    check_pages(report)
