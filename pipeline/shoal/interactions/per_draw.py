"""Parameters and results with draws on the leading axis, and why a draw has no result."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
import numpy.typing as npt

from shoal.arrays import Bools, Ints

# One text for each draw: empty where it has a result, and otherwise the reason why not.
Causes = npt.NDArray[np.object_]
SOLVED = ""


@dataclass(frozen=True)
class Batch:
    """A record whose fields are all arrays, or other such records, over the same draws."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __getitem__(self, draws: Ints | Bools | slice) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[draws] for f in fields(self)})

    def spread(self, is_present: Bools, cause: Causes) -> Self:
        """These results among all draws, where the absent ones are NaN and have their `cause`."""
        spread: dict[str, Any] = {}
        for field in fields(self):
            values = getattr(self, field.name)
            if isinstance(values, Batch):
                spread[field.name] = values.spread(is_present, cause)
                continue
            blank = np.full((len(cause), *values.shape[1:]), np.nan)
            spread[field.name] = cause.copy() if values.dtype == object else blank
            spread[field.name][is_present] = values
        return replace(self, **spread)

    @classmethod
    def single(cls, **values: Any) -> Self:
        """One draw, from values that lack the leading axis."""
        return cls(**{name: np.array([value], dtype=float) for name, value in values.items()})


def throughout(holds: Bools) -> Bools:
    """For each draw, whether all of its entries are true."""
    return np.all(holds, axis=tuple(range(1, holds.ndim)))


def first_cause(failures: Mapping[str, Any]) -> Causes:
    """For each draw, the first of these causes whose mask (draw,) is true for it."""
    return np.select(list(failures.values()), list(failures), SOLVED).astype(object)


def earliest(*stages: Causes) -> Causes:
    """For each draw, the cause from the first stage at which it failed."""
    return np.select([stage != SOLVED for stage in stages], list(stages), SOLVED).astype(object)
