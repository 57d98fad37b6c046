"""The inputs that the kinds about one shared effort have in common."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, model_validator

from shoal.errors import suggestion
from shoal.policy.fishery import Fishery
from shoal.settings.base import Number, StrictModel

MAX_SPECIES = 2000
GROWTH_SHAPES = {"logistic": 2.0, "schaefer": 2.0, "gompertz": 1.0, "fox": 1.0}
# Products of several inputs must stay within the range of floating point.
_SMALLEST, _LARGEST = 1e-40, 1e40


def _of_ordinary_size(value: float) -> float:
    if value and not _SMALLEST <= abs(value) <= _LARGEST:
        raise ValueError(f"expected a size from {_SMALLEST} to {_LARGEST}, so use other units")
    return value


def _shape_of(growth: Any) -> Any:
    if not isinstance(growth, str):
        return growth
    try:
        return GROWTH_SHAPES.get(growth.strip().casefold()) or float(growth)
    except ValueError:
        remedy = suggestion(growth, GROWTH_SHAPES)
        raise ValueError(f"expected a growth model, or a number for its shape. {remedy}") from None


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Amount = Annotated[Number, AfterValidator(_of_ordinary_size)]
Positive = Annotated[Number, Field(gt=0), AfterValidator(_of_ordinary_size)]
NonNegative = Annotated[Number, Field(ge=0), AfterValidator(_of_ordinary_size)]
Shape = Annotated[
    Number, Field(gt=0, le=1000), AfterValidator(_of_ordinary_size), BeforeValidator(_shape_of)
]
_BY_SPECIES = (Field(min_length=1, max_length=MAX_SPECIES), BeforeValidator(_as_list))


class FisheryInputs(StrictModel):
    """One value for each species; a single growth model or background rate stands for all."""

    r: Annotated[list[Positive], *_BY_SPECIES]
    K: Annotated[list[Positive], *_BY_SPECIES]
    q: Annotated[list[NonNegative], *_BY_SPECIES]
    price: Annotated[list[NonNegative], *_BY_SPECIES]
    cost: NonNegative
    growth: Annotated[list[Shape], *_BY_SPECIES] = Field(default=[2.0])
    background: Annotated[list[NonNegative], *_BY_SPECIES] = Field(default=[0.0])

    @model_validator(mode="after")
    def _one_value_for_each_species(self) -> Self:
        several = (name for name in ("growth", "background") if len(getattr(self, name)) > 1)
        for name in ("K", "q", "price", *several):
            self.check_length(name, getattr(self, name))
        return self

    def check_length(self, name: str, values: list[Any]) -> None:
        """Refuse a list that does not have one entry for each species."""
        if len(values) != len(self.r):
            raise ValueError(
                f"{name} has length {len(values)} and r has {len(self.r)}. Give one entry for "
                "each species"
            )

    def fishery(self) -> Fishery:
        """These parameters as a single draw."""
        return Fishery.of(
            self.r, self.K, self.q, self.price, self.cost, self.growth, self.background
        )


class Kind(NamedTuple):
    """The model that checks a problem's inputs, and the function from those to its results.

    `details` names the results that are given only on request.
    """

    inputs: type[BaseModel]
    solve: Callable[[Any], dict[str, Any]]
    details: tuple[str, ...] = ()
