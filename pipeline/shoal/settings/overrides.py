"""Settings taken one value at a time."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from shoal.settings import Settings
from shoal.settings.file import validated
from shoal.settings.keys import is_prior

Value = tuple[list[str], Any]  # the keys that lead to it, and the value


def leaves(keys: list[str], value: Any) -> Iterator[Value]:
    """Each value by itself, so that `policy: {draws: 500}` keeps the other policy settings.

    A prior is replaced whole, since its forms do not mix.
    """
    if isinstance(value, dict) and value and not is_prior(keys):
        for key, inner in value.items():
            yield from leaves([*keys, key], inner)
    else:
        yield keys, value


def differing(wanted: dict[str, Any], tree: dict[str, Any]) -> Iterator[Value]:
    """The values of `wanted` for which `tree` has another."""
    for keys, value in leaves([], wanted):
        with suppress(KeyError, TypeError):
            branch = tree
            for key in keys:
                branch = branch[key]
            if branch != value:
                yield keys, value


def with_values(settings: Settings, values: Iterable[Value]) -> Settings:
    """The settings with these values in place. Raises InputError if one is not valid."""
    if not (values := list(values)):
        return settings
    tree = settings.model_dump(mode="json", exclude_unset=True)
    for (*sections, key), value in values:
        branch = tree
        for section in sections:
            if not isinstance(branch.get(section), dict):
                branch[section] = {}
            branch = branch[section]
        branch[key] = value
    return validated(tree, "set")
