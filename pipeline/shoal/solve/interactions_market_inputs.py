"""Inputs of the kinds with competition, bycatch and demand (Blanz 2018)."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.interactions.market.clearing import Market
from shoal.interactions.market.model import MarketModel, vessel_technology
from shoal.interactions.market.simplified import with_targets_only
from shoal.settings.base import NonNegative, Number, Positive, Share, StrictModel

MAX_SPECIES, MAX_GEARS = 20, 40
PER_SPECIES = ("kappa", "x_min", "chi", "beta", "stock", "initial_stock", "tax", "quota")


class MarketModelInputs(StrictModel):
    """The fields of `MarketModel` for one draw. Vessels' technology gives the cost of effort."""

    r: Annotated[list[Number], Field(min_length=1, max_length=MAX_SPECIES)]
    kappa: list[Number]
    x_min: list[Number] | None = None
    gamma: list[list[Number]] | None = None
    chi: list[Number] | None = None
    nu: list[list[Number]]
    phi: Annotated[list[Positive], Field(min_length=1, max_length=MAX_GEARS)]
    omega: Positive = 1.0
    epsilon: Share = 0.5
    alpha: Number
    eta: Number
    sigma: Number
    beta: list[Number] | None = None
    rho: Number
    switched_off: tuple[Literal["ecosystem", "technology", "demand"], ...] = ()

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        species, gears = len(self.r), len(self.phi)
        for name in PER_SPECIES:
            if (values := getattr(self, name, None)) is not None and len(values) != species:
                raise ValueError(f"{name} needs {species} values, one for each species in r")
        for name, rows, width in (("gamma", self.gamma, species), ("nu", self.nu, gears)):
            if rows is not None and [len(row) for row in rows] != [width] * species:
                raise ValueError(f"{name} needs {species} rows (species) of {width} values each")
        if "technology" in self.switched_off and gears != species:
            raise ValueError("switching off technology needs one gear for each species, in order")
        return self

    def fishery(self) -> MarketModel:
        """The model, which must lie in its domain."""
        ones = np.ones(len(self.r))
        defaults = {"x_min": 0 * ones, "gamma": np.diag(ones), "chi": ones, "beta": ones}
        given = self.model_dump(include=set(MarketModel.__dataclass_fields__), exclude_none=True)
        model = MarketModel.single(**defaults | given, cost=self._technology()[1])
        if "ecosystem" in self.switched_off:
            model = replace(model, gamma=np.diag(ones)[None])
        if "technology" in self.switched_off:
            model = with_targets_only(model)
        if "demand" in self.switched_off:
            beta = model.beta / model.beta.sum() if self.eta == 1 else model.beta
            model = replace(model, sigma=model.eta, beta=beta)
        if broken := model.outside_domain()[0]:
            raise InputError(f"outside the model's domain: {broken}.")
        return model

    def market_keys(self, market: Market) -> dict[str, Any]:
        """What every kind says of its market."""
        effort = market.effort[0]
        return {
            "harvest": market.harvest[0],
            "price": market.price[0],
            "vessels": effort / self._technology()[0],
            "active": [None if np.isnan(value) else bool(value > 0) for value in effort],
            "surplus": market.surplus[0],
        }

    def _technology(self) -> tuple[Floats, Floats]:
        return vessel_technology(np.array(self.phi), self.omega, self.epsilon)


class MarketInputs(MarketModelInputs):
    """The tax is per unit caught."""

    stock: list[Positive]
    tax: list[Number] | None = None


class MarketOpenAccessInputs(MarketModelInputs):
    """The long run can depend on where the stocks start."""

    initial_stock: list[Positive]
    tax: list[Number] | None = None


class OptimumInputs(MarketModelInputs):
    """`initial_stock` decides between several candidates."""

    initial_stock: list[Positive] | None = None


class PathInputs(MarketModelInputs):
    """`times` are those at which the path is reported."""

    initial_stock: list[Positive]
    times: Annotated[list[NonNegative], Field(min_length=1, max_length=10_000)]


class QuotaInputs(MarketModelInputs):
    """A quota of null leaves that species unregulated."""

    stock: list[Positive]
    quota: list[Positive | None]
    discards_allowed: bool


class MisspecificationInputs(MarketModelInputs):
    """The manager's instrument is a constant tax, or constant quotas."""

    initial_stock: list[Positive]
    instrument: Literal["tax", "quota"] = "tax"
    discards_allowed: bool = True
