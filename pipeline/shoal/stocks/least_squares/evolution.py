"""Differential evolution on many small problems at once.

A fit needs about a hundred searches along thin, curved ridges. scipy's version takes them one
at a time, and its overhead would be most of the cost.
"""

from collections.abc import Callable

import numpy as np

from shoal.arrays import Floats, Ints

_CHECK_EVERY = 10


def evolve(
    cost: Callable[[Floats, Ints], Floats],
    population: Floats,
    bounds: tuple[Floats, Floats],
    tolerance: float,
    rng: np.random.Generator,
    most_generations: int = 400,
) -> tuple[Floats, Floats]:
    """Each problem's best point (dim, problem), and its cost (problem,).

    population is (dim, problem, member), and bounds broadcast to (dim, problem). `cost` takes
    the populations of the unfinished problems and their numbers, and returns (problem, member).
    A problem is finished once its members' costs agree within `tolerance`.
    """
    dim, problems, _ = population.shape
    low, high = (np.broadcast_to(bound, (dim, problems))[..., None] for bound in bounds)
    population, active = np.clip(population, low, high), np.arange(problems)
    costs = cost(population, active)
    for _ in range(most_generations // _CHECK_EVERY):
        points, values, box = (
            population[:, active],
            costs[active],
            (low[:, active], high[:, active]),
        )
        for _ in range(_CHECK_EVERY):
            trials = np.clip(_mutants(points, values, rng), *box)
            trial_values = cost(trials, active)
            is_better = trial_values <= values
            points = np.where(is_better, trials, points)
            values = np.where(is_better, trial_values, values)
        population[:, active], costs[active] = points, values
        active = active[np.median(values, axis=1) - values.min(axis=1) > tolerance]
        if not len(active):
            break
    return population[:, range(problems), costs.argmin(axis=1)], costs.min(axis=1)


def _mutants(points: Floats, values: Floats, rng: np.random.Generator) -> Floats:
    """Each member, drawn towards one of the best, plus the difference between two others."""
    _, problems, members = points.shape
    ranked = values.argsort(axis=1)[:, rng.integers(members // 4, size=members)]
    leaders = points[:, np.arange(problems)[:, None], ranked]
    first = rng.permutation(members)
    second = (first + rng.integers(1, members, size=members)) % members
    leader_weight, mutation = rng.random(members), rng.uniform(0.4, 1.3, members)
    return (
        points
        + leader_weight * (leaders - points)
        + mutation * (points[..., first] - points[..., second])
    )
