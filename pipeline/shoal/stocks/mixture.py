"""A mixture of Student-t distributions, fitted to weighted points, to propose from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shoal.arrays import Floats

DEGREES_OF_FREEDOM = 7.0


@dataclass(frozen=True)
class Mixture:
    """Shapes: share (component,), mean (component, dim), scale (component, dim, dim)."""

    share: Floats
    mean: Floats
    scale: Floats

    @cached_property
    def _factors(self) -> tuple[Floats, Floats, Floats]:
        root = np.linalg.cholesky(self.scale)
        log_height = np.log(self.share) - np.log(np.diagonal(root, 0, 1, 2)).sum(axis=1)
        return root, np.linalg.inv(root), log_height

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Independent points, shape (count, dim)."""
        component = np.searchsorted(np.cumsum(self.share)[:-1], rng.random(count))
        stretch = np.sqrt(DEGREES_OF_FREEDOM / rng.chisquare(DEGREES_OF_FREEDOM, (count, 1)))
        points = stretch * rng.standard_normal((count, self.mean.shape[1]))
        for number, (mean, root) in enumerate(zip(self.mean, self._factors[0], strict=True)):
            chosen = component == number
            points[chosen] = mean + points[chosen] @ root.T
        return points

    def log_density(self, points: Floats) -> Floats:
        """Log density of points (count, dim), up to a constant that all mixtures share."""
        terms, _ = self._log_terms(points)
        largest = terms.max(axis=0)
        return largest + np.log(np.exp(terms - largest).sum(axis=0))

    def refitted(self, points: Floats, weights: Floats, steps: int) -> "Mixture":
        """Steps of expectation-maximisation on points with weights that sum to one."""
        mixture, dim = self, points.shape[1]
        effective = 1 / np.sum(weights**2)
        for _ in range(steps):
            terms, distance = mixture._log_terms(points)
            belonging = np.exp(terms - terms.max(axis=0))
            belonging *= weights / belonging.sum(axis=0)
            share = belonging.sum(axis=1)
            pull = belonging * (DEGREES_OF_FREEDOM + dim) / (DEGREES_OF_FREEDOM + distance)
            total = pull.sum(axis=1, keepdims=True) + 1e-300
            mean = pull @ points / total
            offset = points.T - mean[:, :, None]
            scale = (offset * pull[:, None]) @ offset.transpose(0, 2, 1) / total[:, :, None]
            # A component that few points support keeps most of its former width.
            trust = (share * effective / (share * effective + dim + 2))[:, None, None]
            scale = trust * scale + (1 - trust) * self.scale
            mean = np.where(trust[:, 0] > 0.01, mean, self.mean)
            share = np.maximum(share, 0.01)
            mixture = Mixture(share / share.sum(), mean, scale)
        return mixture

    def split(
        self, count: int, points: Floats, weights: Floats, rng: np.random.Generator
    ) -> "Mixture":
        """`count` equal components, centred on points chosen by weight."""
        centres = points[rng.choice(len(points), count, replace=False, p=weights)]
        nearest = self._log_terms(centres)[0].argmax(axis=0)
        means = (centres + self.mean[nearest]) / 2
        return Mixture(np.full(count, 1 / count), means, self.scale[nearest])

    def with_wide_tails(self, share: float, widening: float) -> "Mixture":
        """This mixture plus one wide component, since a missed tail makes walkers stick."""
        mean = self.share @ self.mean
        offset = self.mean - mean
        scale = np.tensordot(self.share, self.scale, 1) + (offset.T * self.share) @ offset
        return Mixture(
            np.append(self.share * (1 - share), share),
            np.vstack([self.mean, mean]),
            np.concatenate([self.scale, widening * scale[None]]),
        )

    def _log_terms(self, points: Floats) -> tuple[Floats, Floats]:
        """Each component's weighted log density and squared distance, (component, count)."""
        _, whiten, log_height = self._factors
        standard = whiten @ points.T - whiten @ self.mean[:, :, None]
        distance = np.einsum("cdn,cdn->cn", standard, standard)
        power = -0.5 * (DEGREES_OF_FREEDOM + points.shape[1])
        return log_height[:, None] + power * np.log1p(distance / DEGREES_OF_FREEDOM), distance


def single_component(points: Floats) -> Mixture:
    """One component with the mean and covariance of the points."""
    return Mixture(np.ones(1), points.mean(axis=0)[None], np.atleast_2d(np.cov(points.T))[None])
