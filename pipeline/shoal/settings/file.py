"""Reading settings from YAML and from `a.b=value` overrides."""

from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any, get_args, get_origin

import yaml
from pydantic import BaseModel, ValidationError

from shoal.errors import InputError, suggestion
from shoal.settings import Settings

SettingsLike = Settings | Mapping[str, Any] | None


class _UniqueKeyLoader(yaml.SafeLoader):
    """Plain YAML keeps the last of two equal keys, which would drop settings silently."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if key.tag == "tag:yaml.org,2002:merge" or not isinstance(key, yaml.ScalarNode):
                continue
            if key.value in seen:
                problem = f"the key '{key.value}' appears twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value)
            key.tag = "tag:yaml.org,2002:str"  # a species may be called 101 or NO
        return super().construct_mapping(node, deep)


def load_settings(path: str | Path | None = None, overrides: Iterable[str] = ()) -> Settings:
    """Settings from a YAML file, if given, with overrides such as "mcmc.min_ess=1000" on top.

    Raises InputError for an unknown key or an invalid value.
    """
    tree = {} if path is None else _read_file(Path(path))
    sources = [] if path is None else [str(path)]
    for override in overrides:
        key, equals, text = override.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {override}: expected KEY=VALUE, as in mcmc.min_ess=1000.")
        tree = _with_value(tree, key.strip().split("."), parse_yaml(text, f"--set {override}"))
        sources = [*sources[: path is not None], "--set"]
    return _validated(tree, " or ".join(sources))


def as_settings(settings: SettingsLike) -> Settings:
    """`Settings` as they are, the defaults for None, or a dict laid out as config.yaml is.

    Raises InputError for an unknown key or an invalid value, as `load_settings` does.
    """
    if isinstance(settings, Settings):
        return settings
    if settings is None:
        return Settings()
    if not isinstance(settings, Mapping):
        raise InputError(
            f"settings: expected Settings or a dict, not {type(settings).__name__}. "
            "To read a file of settings, pass shoal.load_settings(PATH)."
        )
    return _validated(_without_empty_sections(dict(settings)), "settings")


def _validated(tree: dict[str, Any], source: str) -> Settings:
    try:
        return Settings.model_validate(tree)
    except ValidationError as error:
        raise InputError(*(f"{source}: {_explain(each)}" for each in error.errors())) from None


def read_yaml(path: Path) -> Any:
    """The content of a YAML file, in which every key is text and none may be repeated."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the path of a YAML file.") from None
    return parse_yaml(content, str(path))


def _read_file(path: Path) -> dict[str, Any]:
    tree = read_yaml(path)
    if not isinstance(tree, dict | None):
        raise InputError(f"{path}: expected 'key: value' lines, such as 'seed: 1'.")
    return _without_empty_sections(tree or {})


def _without_empty_sections(tree: dict[str, Any]) -> dict[str, Any]:
    """Commenting out all of a section's keys leaves it null, which should mean its defaults."""
    sections = {*Settings.model_fields, "default", "priors"} - {"seed"}
    return {
        key: _without_empty_sections(value) if isinstance(value, dict) else value
        for key, value in tree.items()
        if value is not None or key not in sections
    }


def parse_yaml(text: str | bytes, source: str) -> Any:
    """Like `read_yaml`, for text whose `source` the errors name."""
    try:
        return yaml.load(text, _UniqueKeyLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: {error.problem}. Correct the YAML there.") from None
    except yaml.YAMLError:
        raise InputError(f"{source}: not readable as text. Save it as UTF-8.") from None


def _with_value(tree: Any, keys: list[str], value: Any) -> Any:
    """A copy of `tree` with one value replaced; YAML anchors may share its branches."""
    if not keys:
        return value
    branch = tree if isinstance(tree, dict) else {}
    return branch | {keys[0]: _with_value(branch.get(keys[0]), keys[1:], value)}


def _explain(error: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in error["loc"])
    if error["type"] == "extra_forbidden":
        *section, key = error["loc"]
        return f"{place}: unknown setting. {suggestion(str(key), _keys_of(section))}"
    if error["type"] in ("model_type", "dict_type"):
        return f"{place}: expected 'key: value' pairs, not {error['input']!r}."
    cause = error["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    return f"{place}: {cause} (found {error['input']!r})."


def _keys_of(section: list[str]) -> list[str]:
    """The keys allowed at a place, whose path may pass through users' own names."""
    kind: Any = Settings
    for part in section:
        if get_origin(kind) in (dict, list):
            kind = _container_in(get_args(kind)[-1])
        elif part in kind.model_fields:
            kind = _container_in(kind.model_fields[part].annotation)
    return list(kind.model_fields)


def _container_in(annotation: Any) -> Any:
    """The section, mapping or list within a type that may be optional or annotated."""
    is_section = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    if get_origin(annotation) in (dict, list) or is_section:
        return annotation
    return next(filter(None, map(_container_in, get_args(annotation))), None)
