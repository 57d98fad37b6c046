"""Settings of the report."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from shoal.settings.base import StrictModel, as_list

FigureFormat = Literal["svg", "pdf", "png"]


class ReportSettings(StrictModel):
    """What is written beside the page."""

    figure_formats: Annotated[list[FigureFormat], BeforeValidator(as_list)] = Field(default=["svg"])
    """Formats of the files in figures/. PDF and PNG (300 dpi) take some seconds for each stock."""
