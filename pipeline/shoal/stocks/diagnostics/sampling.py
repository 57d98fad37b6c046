"""Whether the sampler converged."""

import numpy as np

from shoal.arrays import band
from shoal.stocks.diagnostics.check import Check, Curve
from shoal.stocks.job import StockJob
from shoal.stocks.state_space.model_averaging import SampledModel
from shoal.stocks.state_space.sampling import by_walker

MAX_STEPS_SHOWN = 24


def convergence_check(model: SampledModel, job: StockJob) -> Check:
    """The least effective size and the largest R-hat, and each ensemble's spread by step."""
    ess, rhat = model.effective_size, np.nanmax(list(model.rhat.values()))
    figures = f"at least {ess:,.0f} effective draws, R-hat at most {rhat:.3f}"
    message = f"The ensembles agree: {figures}."
    if not model.converged:
        message = (
            f"Sampling had not converged after {model.steps:,} steps ({figures}), so the bands "
            "may be wrong. Raise mcmc.max_steps, or give firmer priors."
        )
    quantities, curves = model.posterior.quantities(job.series), []
    for name in ("msy", "b_over_bmsy"):
        for ensemble, draws in enumerate(by_walker(quantities[name]), start=1):
            steps = np.unique(np.linspace(0, len(draws) - 1, MAX_STEPS_SHOWN).astype(int))
            curves.append(Curve(name, f"ensemble {ensemble}", steps + 1, *band(draws[steps].T)))
    if model.converged:
        return Check("convergence", "pass", ess, message, curves=curves)
    return Check("convergence", "fail", ess, message, "not_converged", curves)
