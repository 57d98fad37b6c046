"""A mixture of Student-t distributions to propose from. Points have shape (dim, count)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shoal.arrays import Floats, Ints
from shoal.compiled import compiled, exp, log, multiply_add

DEGREES_OF_FREEDOM = 8.0
WIDE_SHARE, WIDE_SCALE = 0.08, 6.0
# A component for a far point. Its centre and its length are shares of the way there.
ARM_SHARE, ARM_SCALE, ARM_CENTRE, ARM_LENGTH = 0.02, 1.3, 0.8, 0.35


@dataclass(frozen=True)
class Mixture:
    """Shapes: share (component,), mean (component, dim), scale (component, dim, dim)."""

    share: Floats
    mean: Floats
    scale: Floats

    @property
    def dim(self) -> int:
        """The number of rows in a point."""
        return self.mean.shape[1]

    @cached_property
    def _limits(self) -> Floats:
        return np.cumsum(self.share)[:-1]

    @cached_property
    def _factors(self) -> tuple[Floats, Floats, Floats]:
        root = np.linalg.cholesky(self.scale).astype(float)
        log_height = np.log(self.share) - np.log(np.diagonal(root, 0, 1, 2)).sum(axis=1)
        return root, np.ascontiguousarray(np.linalg.inv(root)), log_height

    def sample_into(self, noise: Floats, rng: np.random.Generator) -> None:
        """Turn standard normal noise, in place, into independent points from the mixture."""
        count = noise.shape[1]
        component = np.asarray(self._limits.searchsorted(rng.random(count)))
        stretch = np.sqrt(DEGREES_OF_FREEDOM / rng.chisquare(DEGREES_OF_FREEDOM, count))
        _place(noise, stretch, noise, np.zeros(count), component, self.mean, self._factors[0])

    def pcn_step(
        self, noise: Floats, points: Floats, step: Floats, rng: np.random.Generator
    ) -> None:
        """Turn noise into a Crank-Nicolson step from each point; 1 redraws it in its component.

        The step is reversible with respect to the mixture, so it is accepted like a fresh draw.
        """
        dim, count, step = len(points), len(step), np.minimum(step, 1.0)
        component, distance = _pick(*self._locate(points)[1:], rng.random(count))
        size = (DEGREES_OF_FREEDOM + distance) / rng.chisquare(DEGREES_OF_FREEDOM + dim, count)
        stretch, kept = step * np.sqrt(size), np.sqrt(1 - step**2)
        _place(noise, stretch, points, kept, component, self.mean, self._factors[0])

    def log_density(self, points: Floats) -> Floats:
        """Log density, up to a constant that all mixtures of one dimension share."""
        return self._locate(points)[0]

    def refitted(self, points: Floats, weights: Floats, steps: int) -> "Mixture":
        """Steps of expectation-maximisation on points with weights that sum to one."""
        mixture, dim = self, len(points)
        effective = 1 / np.sum(weights**2)
        for _ in range(steps):
            _, responsibility, distance = mixture._locate(points)
            responsibility *= weights
            share = responsibility.sum(axis=1)
            weight = responsibility * (DEGREES_OF_FREEDOM + dim) / (DEGREES_OF_FREEDOM + distance)
            mean, scale = _moments(points, weight)
            # A component that few points support keeps most of its former width.
            support = (share * effective / (share * effective + dim + 2))[:, None, None]
            scale = support * scale + (1 - support) * self.scale
            mean = np.where(support[:, 0] > 0.01, mean, self.mean)
            share = np.maximum(share, 0.01)
            mixture = Mixture(share / share.sum(), mean, scale)
        return mixture

    def split(self, centres: Floats) -> "Mixture":
        """Equal components, each halfway between a centre and the component nearest to it."""
        nearest, count = self._locate(centres)[1].argmax(axis=0), centres.shape[1]
        means = np.ascontiguousarray((centres.T + self.mean[nearest]) / 2)
        return Mixture(np.full(count, 1 / count), means, self.scale[nearest])

    def with_wide_tails(self) -> "Mixture":
        """This mixture widened, plus one very wide component: a missed tail makes walkers stick."""
        mean = self.share @ self.mean
        offset = self.mean - mean
        scale = np.tensordot(self.share, self.scale, 1) + (offset.T * self.share) @ offset
        return Mixture(
            np.append(self.share * (1 - WIDE_SHARE), WIDE_SHARE),
            np.vstack([self.mean, mean]),
            np.concatenate([(1 + 2 / len(mean)) * self.scale, WIDE_SCALE * scale[None]]),
        )

    def reaching(self, point: Floats) -> "Mixture":
        """This mixture with a small component on a far point (dim,), long in its direction."""
        nearest = self._locate(point[:, None].copy())[1][:, 0].argmax()
        offset = point - self.mean[nearest]
        scale = ARM_SCALE * self.scale[nearest] + ARM_LENGTH**2 * np.outer(offset, offset)
        return Mixture(
            np.append(self.share * (1 - ARM_SHARE), ARM_SHARE),
            np.vstack([self.mean, self.mean[nearest] + ARM_CENTRE * offset]),
            np.concatenate([self.scale, scale[None]]),
        )

    def _locate(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        return _locate(points, self.mean, *self._factors[1:])


def single_component(points: Floats) -> Mixture:
    """One component with the mean and covariance of the points."""
    return Mixture(np.ones(1), points.mean(axis=1)[None], np.atleast_2d(np.cov(points))[None])


def _moments(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each component's mean and covariance, for weights (component, count)."""
    weights = weights / (weights.sum(axis=1, keepdims=True) + 1e-300)
    means = weights @ points.T
    scales = np.empty((len(means), len(points), len(points)))
    for mean, root, scale in zip(means, np.sqrt(weights), scales, strict=True):
        centred = points - mean[:, None]
        centred *= root
        np.matmul(centred, centred.T, out=scale)
    return means, scales


@compiled
def _squared_distances(points: Floats, mean: Floats, whiten: Floats) -> Floats:
    dim, count = points.shape
    distance, standard = np.zeros((len(mean), count)), np.zeros(count)
    for c in range(len(mean)):
        for row in range(dim):
            for column in range(row + 1):
                factor, centre = whiten[c, row, column], mean[c, column]
                for n in range(count):
                    standard[n] = multiply_add(factor, points[column, n] - centre, standard[n])
            for n in range(count):
                distance[c, n], standard[n] = distance[c, n] + standard[n] * standard[n], 0.0
    return distance


@compiled
def _locate(
    points: Floats, mean: Floats, whiten: Floats, log_height: Floats
) -> tuple[Floats, Floats, Floats]:
    """Log density (count,), and by (component, count) its part in that and squared distance."""
    dim, count = points.shape
    responsibility, distance = (
        np.empty((len(mean), count)),
        _squared_distances(points, mean, whiten),
    )
    largest, total = np.full(count, -np.inf), np.zeros(count)
    for c in range(len(mean)):
        power, height = -0.5 * (DEGREES_OF_FREEDOM + dim), log_height[c]
        for n in range(count):
            responsibility[c, n] = height + power * log(
                1 + distance[c, n] * (1 / DEGREES_OF_FREEDOM)
            )
            largest[n] = max(largest[n], responsibility[c, n])
    for c in range(len(mean)):
        for n in range(count):
            responsibility[c, n] = exp(max(responsibility[c, n] - largest[n], -200.0))
            total[n] += responsibility[c, n]
    for n in range(count):
        largest[n], total[n] = largest[n] + log(total[n]), 1 / total[n]
    for c in range(len(mean)):
        for n in range(count):
            responsibility[c, n] *= total[n]
    return largest, responsibility, distance


@compiled
def _pick(responsibility: Floats, distance: Floats, uniform: Floats) -> tuple[Ints, Floats]:
    """A component for each point, by its part in the density, and the squared distance from it."""
    component, below = np.zeros(len(uniform), np.int64), np.zeros(len(uniform))
    for c in range(len(responsibility) - 1):
        for n in range(len(uniform)):
            below[n] += responsibility[c, n]
            component[n] += below[n] < uniform[n]
    for n in range(len(uniform)):
        below[n] = distance[component[n], n]
    return component, below


@compiled
def _place(
    noise: Floats,
    stretch: Floats,
    points: Floats,
    kept: Floats,
    component: Ints,
    mean: Floats,
    root: Floats,
) -> None:
    """Give the noise each component's shape, and add points drawn towards that one's mean."""
    for n, c in enumerate(component):
        for row in range(len(points) - 1, -1, -1):
            shaped = 0.0
            for column in range(row + 1):
                shaped += root[c, row, column] * noise[column, n]
            centre = mean[c, row] + kept[n] * (points[row, n] - mean[c, row])
            noise[row, n] = centre + stretch[n] * shaped
