"""Names from the user's files as a reader would write them: "red mullet" for "red_mullet"."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import is_dataclass, replace
from typing import Any, TypeVar

from shoal.ingest.schema import ALL_FLEETS
from shoal.report.results import Results

Part = TypeVar("Part")
_WORDS_WITH_UNDERSCORES = re.compile(r"[^\W\d_]+(_[^\W\d_]+)+")
_CPUE = "cpue:"
# Fields of blocks that hold paths and addresses, or nothing in words.
_NOT_FOR_READING = {"name", "anchor", "address", "template", "scene"}


def with_spaces(names: Collection[str]) -> dict[str, str]:
    """The names that change. Codes such as DTS_VL1218 stay, and so do names that would clash."""
    return {
        name: spaced
        for name in names
        if _WORDS_WITH_UNDERSCORES.fullmatch(name) and not name.isupper()
        if (spaced := name.replace("_", " ")) not in names
    }


def readable_names(results: Results, spells_out_cpue: bool = False) -> dict[str, str]:
    """What a run's species, fleets and indices are called on its pages, where that differs."""
    data = results.data
    fleets = {*data.catch["fleet"], *data.effort["fleet"]}
    readable = with_spaces({*data.species, *fleets, *data.index["index"]})
    if spells_out_cpue:
        readable |= {_CPUE + f: f"the catch rate of {readable.get(f, f)}" for f in fleets if f}
    is_lone = set(data.effort["fleet"]) == {ALL_FLEETS}
    if is_lone and ALL_FLEETS not in {*data.species, *data.index["index"]}:
        readable[ALL_FLEETS] = "The whole fleet"
        if spells_out_cpue:
            readable[_CPUE + ALL_FLEETS] = "the fleet's catch rate"
    return readable


def renamed(parts: Sequence[Part], names: Mapping[str, str]) -> list[Part]:
    """Sections or texts with each name replaced, except in a setting's key or a file's name."""
    if not names:
        return list(parts)
    # The name of a lone fleet is a common word, so it is replaced only where it stands alone.
    in_text = sorted(names.keys() - {ALL_FLEETS}, key=len, reverse=True)
    either = "|".join(map(re.escape, in_text)) or "(?!)"
    pattern = re.compile(rf"(?<![\w./{{'\"])(?:{either})(?!\w|\.\w)")

    def walk(value: Any) -> Any:
        if isinstance(value, str):
            if "_" not in value and _CPUE not in value:
                return names.get(value, value)
            return pattern.sub(lambda found: names[found[0]], value)
        if isinstance(value, list) or type(value) is tuple:
            return type(value)(map(walk, value))
        if isinstance(value, tuple):
            return type(value)(**fields(value._asdict()))  # type: ignore[attr-defined]
        if is_dataclass(value) and not isinstance(value, type):
            return replace(value, **fields(vars(value)))
        return value

    def fields(values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: v if key in _NOT_FOR_READING else walk(v) for key, v in values.items()}

    return list(map(walk, parts))
