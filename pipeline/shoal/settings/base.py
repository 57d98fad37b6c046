"""What every section of the settings is built from."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _refuse_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not yes or no")
    return value


def as_list(value: Any) -> Any:
    """Lets one name stand for a list of one."""
    return [value] if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_refuse_yes_or_no)]
Whole = Annotated[int, BeforeValidator(_refuse_yes_or_no)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(gt=0, lt=1)]


class StrictModel(BaseModel):
    """A group of settings in which an unknown key is an error."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )
