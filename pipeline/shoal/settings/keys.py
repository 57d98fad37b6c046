"""The dotted keys of `--set` and of scenarios, in which users' own names may hold dots too."""

import re
from collections.abc import Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from shoal.errors import InputError, nearest
from shoal.settings import Settings
from shoal.settings.documents import MAX_DEPTH
from shoal.settings.prior import Prior

_PART = re.compile(r"""(?:"([^"]*)"|'([^']*)'|([^.]*))(?:\.|\Z)""")
_ASSIGNMENT = re.compile(r"""((?:(?<=\.)"[^"]*"|(?<=\.)'[^']*'|[^=])*+)=(.*)""", re.DOTALL)


class _Quoted(str):
    """A part of a key that is a whole name."""

    __slots__ = ()


def split_assignment(text: str) -> tuple[str, str]:
    """The two sides of KEY=VALUE. The key is empty if there is none."""
    sides = _ASSIGNMENT.fullmatch(text)
    return (sides[1].strip(), sides[2]) if sides else ("", "")


def split_key(key: str, value: Any = None) -> list[str]:
    """The path of the setting that takes `value`: stocks, rjn.27.9a, growth.

    A name ends where a setting's key begins. In quotes, it is taken as it stands.
    """
    matches = [match for match in _PART.finditer(key) if match[0]]
    parts = [m[3] if m[3] is not None else _Quoted(m[1] or m[2] or "") for m in matches] or [""]
    if len(parts) > MAX_DEPTH:
        raise InputError(f"{key[:60]}...: a key has at most {MAX_DEPTH} parts. Correct it.")
    path: list[str] = []
    kind: Any = Settings
    while parts:
        inner = _inside(kind, parts[0])
        length = _name_length(parts, inner, value) if get_origin(kind) is dict else 1
        path.append(".".join(map(str.__str__, parts[:length])))
        parts, kind = parts[length:], inner
    return path


def _name_length(parts: list[str], inner: Any, value: Any) -> int:
    """How many of these parts make up the name of an entry of the type `inner`."""
    quoted = [position for position, part in enumerate(parts) if isinstance(part, _Quoted)]
    if quoted[:1] == [0]:
        return 1
    longest = min(quoted, default=len(parts))
    all_but_last = min(longest, max(len(parts) - 1, 1))
    if get_origin(inner) is dict:
        return longest if isinstance(value, dict) else all_but_last
    if not _is_section(inner):
        return longest
    keys, ends = list(inner.model_fields), range(1, all_but_last + (len(parts) > 1))
    exact = [end for end in ends if parts[end] in keys]
    fitting = [end for end in exact if _is_path(inner, parts[end:])]
    misspelt = [end for end in ends if nearest(parts[end], keys, 0.8)]
    if not (exact or misspelt) and isinstance(value, dict) and value.keys() <= set(keys):
        return longest
    return [*fitting, *exact, *misspelt, all_but_last][0]


def _is_path(kind: Any, parts: list[str]) -> bool:
    """Whether these keys lead to a setting, or to a mapping of users' names."""
    for part in parts:
        if get_origin(kind) is dict:
            return True
        if not _is_section(kind) or part not in kind.model_fields:
            return False
        kind = _inside(kind, part)
    return True


def keys_at(path: Sequence[Any]) -> list[str]:
    """The keys allowed at a place, whose path may pass through users' own names."""
    return list(getattr(_kind_at(path), "model_fields", ()))


def is_prior(path: Sequence[Any]) -> bool:
    """Whether the setting at this place is a prior."""
    return _kind_at(path) is Prior


def _kind_at(path: Sequence[Any]) -> Any:
    kind: Any = Settings
    for part in path:
        kind = _inside(kind, part) or kind  # pydantic adds the names of a union's members
    return kind


def _inside(kind: Any, key: str) -> Any:
    """The section, mapping or list under a key; None for a plain value or an unknown key."""
    if get_origin(kind) in (dict, list):
        return _container_in(get_args(kind)[-1])
    if _is_section(kind) and key in kind.model_fields:
        return _container_in(kind.model_fields[key].annotation)
    return None


def _is_section(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def _container_in(annotation: Any) -> Any:
    """The section, mapping or list within a type that may be optional or annotated."""
    if get_origin(annotation) in (dict, list) or _is_section(annotation):
        return annotation
    return next(filter(None, map(_container_in, get_args(annotation))), None)
