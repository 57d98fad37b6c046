"""How often the intervals on interaction parameters hold the values that simulated the data."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from shoal.arrays import band
from shoal.ingest.data import read_data
from shoal.interactions.estimation.coefficients import coefficient_priors
from shoal.interactions.estimation.elasticity import demand_slope, substitution_slope
from shoal.interactions.estimation.joint_fit import fit_jointly
from shoal.settings import Settings
from shoal.stocks.batch import fit_stocks

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from interactions import simulated_community as simulated

COMMUNITIES, MARKETS = 30, 2000
SCENARIOS = {
    "predation": simulated.PREDATION,
    "competition": np.array([[1.0, 1.2], [0.08, 1.0]]),
    "none": np.eye(2),
}
SETTINGS = Settings.model_validate({"mcmc": {"min_ess": 400}, "diagnostics": {"enabled": False}})


def report(label, truth, bands):
    estimate, lower, upper = np.transpose(bands)
    covered = np.mean((lower <= truth) & (truth <= upper))
    print(
        f"{label:<52} true {truth:5.2f}, median estimate {np.median(estimate):5.2f}, median width "
        f"{np.median(upper - lower):4.2f}, covered in {covered:.0%} of {len(bands)}"
    )


def coefficients():
    priors = coefficient_priors(simulated.SPECIES, {}, estimate=True)
    for number, (name, gamma) in enumerate(SCENARIOS.items()):
        bands, converged = [], 0
        for seed in range(number * COMMUNITIES, (number + 1) * COMMUNITIES):
            with tempfile.TemporaryDirectory() as folder:
                data = read_data(simulated.write_community(Path(folder), seed, gamma), SETTINGS)
            fits = fit_stocks(data, SETTINGS)
            own = [fits[species] for species in simulated.SPECIES]
            joint = fit_jointly(own, priors, 1000, 400, np.random.default_rng(seed))
            bands.append(band(joint.community.gamma))
            converged += joint.converged
        for i, j in ((0, 1), (1, 0)):
            report(f"{name}: species {j + 1} on {i + 1}", gamma[i, j], np.array(bands)[:, :, i, j])
        print(f"{name}: {converged} of {COMMUNITIES} converged", flush=True)


def elasticities():
    rng = np.random.default_rng(1)
    targets = {"sigma": (substitution_slope, simulated.SIGMA), "eta": (demand_slope, simulated.ETA)}
    for years, follows_stock in ((8, True), (20, True), (45, True), (45, False)):
        series = [simulated.market_series(rng, years, follows_stock) for _ in range(MARKETS)]
        for name, (estimator, truth) in targets.items():
            slopes = [estimator(*each) for each in series]
            told = np.mean([slope.is_identified for slope in slopes])
            bands = [(slope.estimate, *slope.interval) for slope in slopes]
            case = f"{years} years" + ", no instrument" * (not follows_stock)
            report(f"1/{name}, {case} ({told:.0%} identified)", 1 / truth, bands)


if __name__ == "__main__":
    elasticities()
    coefficients()
