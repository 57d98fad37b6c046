"""The best path from given stocks to an optimal steady state, for one draw.

It is found by collocation. A tax equal to the shadow price on each unit caught brings it about.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_bvp
from scipy.linalg import schur
from scipy.optimize import OptimizeResult

from shoal.arrays import Floats
from shoal.interactions.market.canonical import Canonical
from shoal.interactions.market.clearing import Market, clear_market
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.settling import jacobian

NO_PATH = "the solver found no path from the starting stocks to the optimum"
TIME_CONSTANTS = 14
FIRST_NODES = 40
MAX_NODES = 1500
MAX_ATTEMPTS = 24
ROUGH_TOLERANCE = 1e-2
# Gauss's rule on each interval of the mesh
POINTS, WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Path:
    """`welfare` is the present value of surplus. `at(times)` gives arrays of (time, species)."""

    welfare: float
    at: Callable[[Floats], tuple[Floats, Floats, Market]]  # stock, shadow price and market


def optimal_path(
    model: MarketModel, start: Floats, stock: Floats, shadow_price: Floats, tolerance: float = 1e-5
) -> Path | None:
    """The path from `start` to the saddle point (stock, shadow_price), each (species,).

    `model` has one draw. None if no path is found. Shooting forwards is unstable, so this is
    collocation, with the end of the path on the stable side of the saddle.
    """
    price = clear_market(model, stock[None], shadow_price[None]).price
    system = Canonical(model, price * stock)
    steady = system.state(stock[None], shadow_price[None])[0]
    solution = _collocate(system, steady, np.log(start), tolerance)
    if solution is None:
        return None
    pace, rho = system.pace[0, 0], model.rho[0]
    mesh = solution.x / pace

    def at(times: Floats) -> tuple[Floats, Floats, Market]:
        state = solution.sol(np.minimum(times, mesh[-1]) * pace).T
        state[times > mesh[-1]] = steady
        draws = np.zeros(len(times), dtype=int)
        return *system.unpacked(state, draws), system.market(state, draws)

    final = at(np.array([np.inf]))[2].surplus[0]
    half = np.diff(mesh)[:, None] / 2
    times = (mesh[:-1, None] + half * (1 + POINTS)).ravel()
    on_the_way = (half * WEIGHTS).ravel() * np.exp(-rho * times) @ (at(times)[2].surplus - final)
    return Path(float(final / rho + on_the_way), at)


def _collocate(
    system: Canonical, steady: Floats, log_start: Floats, tolerance: float
) -> OptimizeResult | None:
    """Move the start from the steady state to where it belongs, in steps that shrink on failure."""
    species, only = len(log_start), np.zeros(1, dtype=int)
    slopes = jacobian(system.rates, steady[None], only, system.rates(steady[None], only))[0]
    triangle, basis, _ = schur(slopes, sort="lhp")
    speeds = -np.diag(triangle)[:species]
    unstable = basis[:, species:].T

    def attempt(progress: float, mesh: Floats, guess: Floats, tolerance: float) -> OptimizeResult:
        first = steady[:species] + progress * (log_start - steady[:species])
        with np.errstate(all="ignore"):
            return solve_bvp(
                lambda _, state: system.rates(state.T, np.zeros(state.shape[1], dtype=int)).T,
                lambda a, b: np.concatenate([a[:species] - first, unstable @ (b - steady)]),
                mesh,
                guess,
                tol=tolerance,
                max_nodes=MAX_NODES if tolerance < ROUGH_TOLERANCE else MAX_NODES // 5,
            )

    rebuilding = np.abs(log_start - steady[:species]).max() * system.pace / system.model.r
    end = TIME_CONSTANTS / speeds.min() + rebuilding.max()
    early = min(1.0, 1 / speeds.max())
    mesh = early * np.expm1(np.linspace(0, np.log1p(end / early), FIRST_NODES))
    guess = np.tile(steady[:, None], FIRST_NODES)
    progress, stride = 0.0, 0.5
    for _ in range(MAX_ATTEMPTS):
        solution = attempt(min(progress + stride, 1), mesh, guess, ROUGH_TOLERANCE)
        if not _is_solved(solution):
            stride /= 3
            continue
        progress, stride = progress + stride, 1.5 * stride
        if progress >= 1:
            solution = attempt(1, solution.x, solution.y, tolerance)
            return solution if _is_solved(solution) else None
        guess = solution.sol(mesh)
    return None


def _is_solved(solution: OptimizeResult) -> bool:
    """SciPy reports success where the residuals are NaN."""
    return bool(solution.success and np.isfinite(solution.rms_residuals).all())
