"""Long-run levels and yearly swings, against series whose true process is known."""

import numpy as np
import pytest

import known_fishery as known
from known_fishery import messages
from shoal.fleets.aggregate import aggregate_fleets
from shoal.fleets.variation import RESIDUAL_PERSISTENCES, SeriesGroup, estimate_variation
from shoal.policy.case import Case
from shoal.policy.tables.band_sources import band_sources

YEARS, TODAY = range(2001, 2013), [2010, 2011, 2012]
EVERYTHING = {"uncertain": ["price", "cost", "catchability"]}


def series(rng, persistence, sd, years):
    logs = rng.normal(0, sd, years)
    for year in range(1, years):
        logs[year] = persistence * logs[year - 1] + np.sqrt(1 - persistence**2) * logs[year]
    return np.exp(logs - sd**2 / 2)


def variation_of(*values, draws=400, seed=1):
    ratios = np.array([each / each[-3:].mean() for each in values])
    group = SeriesGroup(ratios, np.ones(len(values)))
    return estimate_variation({"price": group}, YEARS, TODAY, draws, seed)


def test_bands_cover_the_true_level_and_the_years_ahead():
    rng, ranks = np.random.default_rng(1), []
    for replicate in range(300):
        values = series(rng, rng.uniform(0, 0.8), 0.2, len(YEARS) + 6)
        seen = values[: len(YEARS)]
        variation = variation_of(seen, seed=replicate)
        first, *_, sixth = variation.ahead(range(2013, 2019), replicate)
        draws = np.hstack([np.exp(variation.level), first, sixth]) * seen[-3:].mean()
        ranks.append((draws < [1.0, values[-6], values[-1]]).mean(axis=0))
    # Three standard errors of a share among 300.
    inside = np.abs(np.array(ranks) - 0.5)
    np.testing.assert_allclose((inside < 0.475).mean(axis=0), 0.95, atol=0.038)
    np.testing.assert_allclose((inside < 0.25).mean(axis=0), 0.5, atol=0.087)


def test_residuals_that_alternate_leave_the_level_better_known_and_are_not_projected():
    rng, persistence, variances = np.random.default_rng(4), -0.4, []
    for replicate in range(100):
        plain = SeriesGroup(series(rng, persistence, 0.2, len(YEARS))[None], np.ones(1))
        groups = {"plain": plain, "residual": plain._replace(persistences=RESIDUAL_PERSISTENCES)}
        variation = estimate_variation(groups, YEARS, TODAY, 400, replicate)
        variances.append(variation.level.var(axis=0))
        assert variation.persistence.min() >= 0
    of_three_years = 0.2**2 * (3 + 4 * persistence + 2 * persistence**2) / 9
    plain_excess, residual_excess = np.median(variances, axis=0) - of_three_years
    assert 0 < residual_excess < plain_excess / 2


def test_swings_average_to_the_draws_level_and_move_together():
    values = series(np.random.default_rng(2), 0.5, 0.3, len(YEARS))
    variation = variation_of(values, 1 / values, np.ones(len(YEARS)))
    swings = np.array(list(variation.ahead(range(2030, 2130), 1))) / np.exp(variation.level)
    np.testing.assert_allclose(swings.mean(axis=(0, 1)), 1, atol=0.02)
    assert np.corrcoef(np.log(swings[0, :, :2]).T)[0, 1] < -0.9
    assert (swings[..., 2] == 1).all()


def test_fewer_draws_meet_the_same_years():
    variation = variation_of(series(np.random.default_rng(3), 0.5, 0.3, len(YEARS)))
    (few,) = variation.take(slice(50)).ahead(range(2015, 2016), 1)
    np.testing.assert_allclose(few, list(variation.ahead(range(2013, 2016), 1))[-1][:50])


@pytest.mark.parametrize(
    ("uncertain", "source"),
    [("price", "prices"), ("cost", "costs"), ("catchability", "catchabilities")],
)
def test_a_band_is_put_down_to_its_only_source(tmp_path, uncertain, source):
    settings = known.settings({"uncertain": uncertain})
    fleet = aggregate_fleets(known.data(tmp_path), known.fits(), settings)
    table = band_sources(Case(fleet, settings.policy)).set_index("source")
    np.testing.assert_allclose(table.loc[source, "share"], 1)
    ends = ["lower", "upper"]
    np.testing.assert_allclose(table.loc[source, ends], table.loc["all", ends])
    assert (table.loc[source, "upper"] > table.loc[source, "lower"]).all()


def test_a_single_year_of_costs_is_flagged_unless_a_spread_is_assumed(tmp_path):
    data = known.data(tmp_path, cost=lambda table: table.query("year == 2015"))
    fleet = aggregate_fleets(data, known.fits(), known.settings(EVERYTHING))
    assert "one year of cost" in messages(fleet, "level_taken_as_known")
    assert np.ptp(fleet.cost) == 0
    settings = known.settings(EVERYTHING | {"cost_cv": 0.2}, draws=4000)
    assumed = aggregate_fleets(data, known.fits(), settings)
    assert not messages(assumed, "level_taken_as_known")
    assert np.log(assumed.cost).std() == pytest.approx(0.2 / np.sqrt(3), rel=0.05)


def test_the_error_of_the_reference_years_is_counted_once(tmp_path):
    """Catchability holds for all six years, so a doubt about three of them moves it by half."""
    fits = known.fits(draws=4000)
    fits["cod"].draws.biomass[:, 3:6] *= np.random.default_rng(1).lognormal(0, 0.4, (4000, 1))

    fleet = aggregate_fleets(known.data(tmp_path), fits, known.settings(EVERYTHING, draws=4000))

    logs = np.log([fleet.stocks.reference_biomass[:, 0], fleet.catchability[:, 0]])
    assert np.polyfit(*logs, 1)[0] == pytest.approx(-0.5, abs=0.03)
