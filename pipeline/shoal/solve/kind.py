"""What `shoal solve` needs to know about a kind of problem."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pydantic import BaseModel


class Kind(NamedTuple):
    """The model that checks a problem's inputs, and the function from those to its results.

    `details` names the results that are given only on request.
    """

    inputs: type[BaseModel]
    solve: Callable[[Any], dict[str, Any]]
    details: tuple[str, ...] = ()
