"""The sampler and its diagnostics, on distributions whose answers are known."""

import numpy as np
import pytest
from scipy import signal, stats

from shoal.stocks.mcmc import convergence
from shoal.stocks.mcmc.ensemble import Ensemble
from shoal.stocks.mcmc.mixture import Mixture
from shoal.stocks.mcmc.noise import fill_with_normals
from shoal.stocks.mcmc.sampler import Goal, sample
from shoal.stocks.mcmc.warmup import Tuning, warm_up, with_far_points


class NoisyBanana:
    """x is N(0, 1) and y is N(x^2, 0.3^2), seen through weights whose log has an SD of 2.5."""

    shock_count, joint_dim = 4, 2

    def log_density(self, points, shocks, mode_steps):
        x, y = points
        noise = 1.25 * shocks.sum(axis=0) - 2.5**2 / 2
        return -0.5 * x**2 - 0.5 * ((y - x**2) / 0.3) ** 2 + noise, shocks.copy()

    def monitored(self, points, paths):
        return {"x": points[0], "y": points[1]}


def run(seed, goal):
    target, rng = NoisyBanana(), np.random.default_rng(seed)
    starts = [(3 * stream.standard_normal((2, 512)), stream) for stream in rng.spawn(2)]
    return sample([Ensemble(target, *warm_up(target, *s), s[1]) for s in starts], goal, rng)


def test_a_curved_posterior_with_noisy_weights_is_sampled_exactly():
    chains = run(1, Goal(4000, 20_000))

    x, y = chains.points.reshape(2, -1)

    assert chains.converged
    for standard in (x, (y - x**2) / 0.3, chains.paths[0].ravel() - 1.25):
        assert stats.kstest(standard, "norm").statistic < 1.95 / np.sqrt(4000)


def test_the_proposal_reaches_into_a_thin_arm_and_nowhere_else():
    points = np.random.default_rng(1).standard_normal((6, 4000))
    core = Tuning(Mixture(np.ones(1), np.zeros((1, 6)), np.eye(6)[None]))
    normal = stats.norm.logpdf(points).sum(axis=0)
    assert with_far_points(core, points, normal).far_points == ()
    points[0, :40] *= 15
    first = np.logaddexp(
        np.log(0.99) + stats.norm.logpdf(points[0]),
        np.log(0.01) + stats.norm.logpdf(points[0], 0, 15),
    )
    log_density = first + stats.norm.logpdf(points[1:]).sum(axis=0)

    def longest_stay(tuning):
        log_weights = log_density - tuning.proposal().log_density(points)
        return np.exp(log_weights.max() - np.median(log_weights))

    assert longest_stay(with_far_points(core, points, log_density)) < 15 < 1000 < longest_stay(core)


def test_running_out_of_steps_is_not_convergence():
    chains = run(1, Goal(100_000, 40))

    assert not chains.converged
    assert chains.steps <= 40


def test_a_local_step_keeps_the_mixture_invariant():
    rng = np.random.default_rng(1)
    mixture = Mixture(
        np.array([0.3, 0.7]), np.array([[-2.0], [1.0]]), np.array([[[0.25]], [[1.0]]])
    )
    points = rng.standard_normal((1, 20_000))
    mixture.sample_into(points, rng)

    for _ in range(30):
        before, points = points, rng.standard_normal(points.shape)
        mixture.pcn_step(points, before, np.full(20_000, 0.5), rng)

    def cdf(x):
        return 0.3 * stats.t.cdf(x, 8, -2, 0.5) + 0.7 * stats.t.cdf(x, 8, 1, 1)

    assert stats.kstest(points[0], cdf).pvalue > 0.001


@pytest.mark.parametrize("correlation", [0.5, 0.9])
def test_effective_size_of_an_autoregression(correlation):
    noise = np.random.default_rng(1).standard_normal((2, 700, 512))
    draws = signal.lfilter([1], [1, -correlation], noise, axis=1)[:, 100:]

    found = convergence.effective_size(draws, probabilities=())

    assert found == pytest.approx(draws.size * (1 - correlation) / (1 + correlation), rel=0.15)


def test_a_stuck_walker_counts_as_one_draw():
    draws = np.repeat(np.random.default_rng(1).standard_normal((2, 1, 256)), 50, axis=1)

    assert convergence.effective_size(draws) == pytest.approx(512, rel=0.01)


@pytest.mark.parametrize(
    ("shift", "stretch", "agree"), [(0, 1, True), (0.4, 1, False), (0, 1.6, False)]
)
def test_rhat_sees_ensembles_that_differ_in_place_or_spread(shift, stretch, agree):
    draws = np.random.default_rng(1).standard_normal((2, 20, 256))
    draws[1] = shift + stretch * draws[1]

    assert (convergence.rhat(draws) < 1.01) == agree


def test_the_fast_normals_are_normal_and_independent():
    pairs = np.empty((2, 1_000_000))

    fill_with_normals(pairs, np.random.default_rng(1))

    for values in (pairs[0], pairs[1], (pairs[0] + pairs[1]) / np.sqrt(2)):
        assert stats.kstest(values, "norm").pvalue > 0.001
    assert stats.kstest((pairs**2).sum(axis=0), "chi2", args=(2,)).pvalue > 0.001
    assert np.sum(np.abs(pairs) > 4) == pytest.approx(4e6 * stats.norm.sf(4), abs=45)
