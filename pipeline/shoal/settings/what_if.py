"""Settings of the what-ifs, each a set of multipliers on the fishery as it is."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from shoal.settings.base import Number, StrictModel

DEFAULT = "default"
MAX_WHAT_IFS = 100

Multiplier = Annotated[Number, Field(ge=0, le=1000)]
CostKind = Literal["default", "variable", "fuel", "crew", "fixed", "capital"]


def _for_every_name(value: object) -> object:
    """Lets one number stand for `{default: number}`."""
    return {DEFAULT: value} if isinstance(value, int | float) else value


ByName = Annotated[dict[str, Multiplier], BeforeValidator(_for_every_name)]


class WhatIf(StrictModel):
    """Multipliers by name. `default`, or a bare number, stands for every name not given."""

    price: ByName = Field(default_factory=dict)
    """By species."""
    cost: Annotated[dict[CostKind, Multiplier], BeforeValidator(_for_every_name)] = Field(
        default_factory=dict
    )
    """By kind: `fuel`, `variable` (with fuel, unless that is named), `crew`, `fixed`, `capital`."""
    catchability: ByName = Field(default_factory=dict)
    """By species or by fleet. Where both are named, the two multiply."""
    effort: ByName = Field(default_factory=dict)
    """By fleet. `default` leaves the background fleets as they are."""
