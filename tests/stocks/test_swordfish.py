"""Seven indices and a Pella-Tomlinson curve, against JABBA 2.3.5 on its own example."""

import json

import numpy as np
import pandas as pd

from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.stocks.batch import fit_stocks

JABBA = {
    "growth": "pella-tomlinson",
    "process_error_from": 1989,
    "depletion_bounds": [0.02, 1.1],
    "priors": {
        "shape": {"fixed": 1.188},
        "r": {"dist": "lognormal", "median": 0.42, "sd_log": 0.37},
        "K": {"dist": "lognormal", "median": 250_000, "sd_log": 0.832555},
        "initial_depletion": {"dist": "lognormal", "median": 1, "sd_log": 0.246221},
        "q": {"dist": "uniform", "min": 1e-30, "max": 1000},
        "process_variance": {"dist": "inverse_gamma", "shape": 4, "scale": 0.01, "max": 0.04},
        "observation_variance": {"dist": "inverse_gamma", "shape": 0.001, "scale": 0.001, "max": 1},
    },
}
NAMES = {"b_bmsy_final": "b_over_bmsy", "f_fmsy_final": "f_over_fmsy", "sigma": "process_sd"}
NAMES |= {name: name for name in ("r", "K", "msy")}


def test_swordfish_matches_jabba_under_its_priors(real_data, tmp_path):
    """JABBA adds 0.2^2 to each index's variance."""
    reference = json.loads((real_data / "reference" / "swordfish-jabba.json").read_text())
    source = real_data / "benchmarks" / "swordfish"
    index = pd.read_csv(source / "index.csv")
    index["cv"] = np.sqrt(np.expm1(index["cv"] ** 2 + 0.2**2))
    index.to_csv(tmp_path / "index.csv", index=False)
    (tmp_path / "catch.csv").write_bytes((source / "catch.csv").read_bytes())
    tree = {"stocks": {"default": JABBA}, "diagnostics": {"enabled": False}}

    (fit,) = fit_stocks(
        read_data(tmp_path), Settings.model_validate(tree), methods=("mcmc",)
    ).values()

    ours = fit.posterior.quantities(fit.series)
    assert "not_converged" not in {flag.flag for flag in fit.flags}
    for theirs, name in NAMES.items():
        expected, draws = reference["long_run"]["posterior"][theirs], ours[name].ravel()
        found = np.quantile(draws, reference["probs"])
        error = np.array(expected["mcse"]) * np.sqrt(1 + expected["ess_bulk"] / 4000)
        np.testing.assert_array_less(np.abs(found - expected["quantiles"]), 4 * error, name)
