"""Users' YAML and JSON, read within stated limits. Keys are text, and none may be repeated."""

import json
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from shoal.errors import InputError

# The limits on YAML hold with its aliases written out.
MAX_YAML_BYTES = 2_000_000
MAX_YAML_VALUES = 200_000
MAX_JSON_BYTES = 20_000_000
MAX_DEPTH = 40
MAX_DIGITS = 100

_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
# libyaml, which PyYAML's wheels include, is what makes a refusal quick.
_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_SafeLoader):
    def construct_mapping(self, node: yaml.Node, deep: bool = False) -> dict[Hashable, Any]:
        """Plain YAML keeps the last of two equal keys, which would drop settings silently."""
        if not isinstance(node, yaml.MappingNode):
            raise _problem("expected keys with their values", node)
        seen = set()
        for key, _ in node.value:
            if key.tag == "tag:yaml.org,2002:merge" or not isinstance(key, yaml.ScalarNode):
                continue
            if key.value in seen:
                raise _problem(f"the key '{key.value}' appears twice", key)
            seen.add(key.value)
            key.tag = "tag:yaml.org,2002:str"  # a species may be called 101 or NO
        return dict(super().construct_mapping(node, deep))

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        kind = node.tag.rpartition(":")[2]
        if kind == "int" and len(node.value) > MAX_DIGITS:
            raise _problem(f"a number longer than the limit of {MAX_DIGITS} digits", node)
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError, TypeError, OverflowError):
            # PyYAML lets Python's own errors through, as for the date 2020-13-45.
            raise _problem(f"not a valid {kind} (text may need quotes)", node) from None


def _problem(cause: str, where: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=cause, problem_mark=where.start_mark)


def _check_limits(text: str | bytes) -> None:
    """Count what the document would become, without building it."""
    values = letters = 0
    anchored: dict[str, tuple[int, int, int]] = {}  # values, letters and levels
    opened: list[tuple[str, int, int]] = []  # anchor, and the counts before it
    deepest = [0]  # the deepest level reached within each open collection
    for event in yaml.parse(text, _SafeLoader):
        if isinstance(event, yaml.ScalarEvent):
            values, letters = values + 1, letters + len(event.value)
            anchored[event.anchor or ""] = (1, len(event.value), 0)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor or "", values, letters))
            deepest.append(len(opened))
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, values_before, letters_before), reached = opened.pop(), deepest.pop()
            anchored[anchor] = (
                values - values_before,
                letters - letters_before,
                reached - len(opened),
            )
            deepest[-1] = max(deepest[-1], reached)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchored:
                cause = f"the alias *{event.anchor} lies within its own anchor, or has none"
                raise _problem(cause, event)
            more_values, more_letters, levels = anchored[event.anchor]
            values, letters = values + more_values, letters + more_letters
            deepest[-1] = max(deepest[-1], len(opened) + levels)
        if deepest[-1] > MAX_DEPTH:
            raise _problem(_TOO_DEEP, event)
        if values > MAX_YAML_VALUES or letters > MAX_YAML_BYTES:
            limit = f"{MAX_YAML_VALUES:,} values or {_megabytes(MAX_YAML_BYTES)}"
            raise _problem(f"past the limit of {limit}, with any aliases written out", event)


def _megabytes(limit: int) -> str:
    return f"{limit // 10**6} MB"


def _refuse_size(content: str | bytes, limit: int, source: str) -> None:
    if len(content) > limit:
        raise InputError(f"{source}: larger than the limit of {_megabytes(limit)}. Split it.")


def read_limited(path: Path, limit: int, remedy: str) -> bytes:
    """A file's bytes. One past the limit is refused without being read whole."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. {remedy}") from None
    _refuse_size(content, limit, str(path))
    return content


def read_yaml(path: Path) -> Any:
    """The content of a YAML file."""
    return parse_yaml(
        read_limited(path, MAX_YAML_BYTES, "Give the path of a YAML file."), str(path)
    )


def parse_yaml(text: str | bytes, source: str) -> Any:
    """The content of YAML text, whose `source` the errors name."""
    _refuse_size(text, MAX_YAML_BYTES, source)
    try:
        _check_limits(text)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        # Some builds of libyaml meet a limit of their own as they look ahead.
        cause = _TOO_DEEP if "nesting depth" in str(error.problem) else error.problem
        raise InputError(f"{source}{line}: {cause}. Correct the YAML there.") from None
    except (yaml.YAMLError, UnicodeError):
        raise InputError(f"{source}: not readable as text. Save it as UTF-8.") from None


def parse_json(content: bytes, source: str, or_yaml: bool = False) -> Any:
    """The content of JSON text. With `or_yaml`, what is not JSON is read as YAML."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        seen: dict[str, Any] = {}
        for key, value in pairs:
            if key in seen:
                raise InputError(f"{source}: the key '{key}' appears twice. Keep one.")
            seen[key] = value
        return seen

    def whole_number(digits: str) -> int:
        if len(digits) > MAX_DIGITS:
            raise InputError(f"{source}: a number is past the limit of {MAX_DIGITS} digits.")
        return int(digits)

    _refuse_size(content, MAX_JSON_BYTES, source)
    try:
        text = content.decode(json.detect_encoding(content))
        if re.match(r"\s*[\[{]", text) and _json_depth(text) > MAX_DEPTH:
            raise InputError(f"{source}: {_TOO_DEEP}. Check its brackets.")
        return json.loads(text, object_pairs_hook=without_repeats, parse_int=whole_number)
    except (json.JSONDecodeError, UnicodeError) as error:
        if or_yaml:
            return parse_yaml(content, source)
        if isinstance(error, json.JSONDecodeError):
            place = f"{source}, line {error.lineno}, column {error.colno}"
            raise InputError(f"{place}: {error.msg}. Correct the JSON there.") from None
        raise InputError(f"{source}: not readable as text. Save it as UTF-8.") from None


def _json_depth(text: str) -> int:
    """The deepest nesting of brackets outside strings."""
    import numpy as np

    unescaped = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    others = bytes(set(range(256)) - set(b'"[]{}'))
    marks = np.frombuffer(unescaped.translate(bytes.maketrans(b"{}", b"[]"), others), np.uint8)
    steps = (marks == ord("[")).view(np.int8) - (marks == ord("]")).view(np.int8)
    steps[np.logical_xor.accumulate(marks == ord('"'))] = 0
    return int(steps.cumsum(dtype=np.int32).max(initial=0))
