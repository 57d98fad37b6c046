"""Settings from a YAML file, from `a.b=value` overrides, or from a dict."""

import reprlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from shoal.errors import InputError, suggestion
from shoal.settings import Settings
from shoal.settings.documents import MAX_DEPTH, parse_yaml, read_yaml
from shoal.settings.keys import keys_at, split_assignment, split_key

__all__ = ["SettingsLike", "as_settings", "load_settings", "read_yaml", "validated"]

SettingsLike = Settings | Mapping[str, Any] | None
MAX_PROBLEMS = 50

_SHORT = reprlib.Repr()
_SHORT.maxlevel, _SHORT.maxstring, _SHORT.maxother = 3, 80, 80


def load_settings(path: str | Path | None = None, overrides: Iterable[str] = ()) -> Settings:
    """Read the settings from a YAML file, with overrides on top.

    Args:
        path: The file. Without one, the overrides apply to the defaults.
        overrides: Texts such as "mcmc.min_ess=1000", as the option `--set` takes them.

    Returns:
        An unknown key or an invalid value raises InputError instead.

    Example:
        >>> load_settings(overrides=["stocks.rjn.27.9a.growth=fox"]).stocks["rjn.27.9a"].growth
        ['fox']
    """
    tree = {} if path is None else _read_file(Path(path))
    sources = [] if path is None else [str(path)]
    for override in overrides:
        (key, text), source = split_assignment(override), f"--set {override[:100]}"
        if not key:
            raise InputError(f"{source}: expected KEY=VALUE, as in mcmc.min_ess=1000.")
        value = parse_yaml(text, source)
        tree = _with_value(tree, split_key(key, value), value)
        sources = [*sources[: path is not None], "--set"]
    return validated(tree, " or ".join(sources))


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
    return validated(_without_empty_sections(settings), "settings")


def validated(tree: dict[str, Any], source: str) -> Settings:
    """The settings that a tree of values describes. Errors name its `source`."""
    try:
        return Settings.model_validate(tree)
    except ValidationError as error:
        problems = [f"{source}: {_explain(each)}" for each in error.errors()[:MAX_PROBLEMS]]
        if error.error_count() > MAX_PROBLEMS:
            problems.append(f"{source}: and {error.error_count() - MAX_PROBLEMS} more problems.")
        raise InputError(*problems) from None


def _read_file(path: Path) -> dict[str, Any]:
    tree = read_yaml(path)
    if not isinstance(tree, dict | None):
        raise InputError(f"{path}: expected 'key: value' lines, such as 'seed: 1'.")
    return _without_empty_sections(tree or {})


def _without_empty_sections(tree: Mapping[str, Any], depth: int = 1) -> dict[str, Any]:
    """Commenting out all of a section's keys leaves it null, which should mean its defaults."""
    if depth > MAX_DEPTH:
        raise InputError(f"settings: nested deeper than the limit of {MAX_DEPTH} levels.")
    sections = {*Settings.model_fields, "default", "priors"} - {"seed"}
    return {
        key: _without_empty_sections(value, depth + 1) if isinstance(value, Mapping) else value
        for key, value in tree.items()
        if value is not None or key not in sections
    }


def _with_value(tree: Any, keys: list[str], value: Any) -> Any:
    """A copy of `tree` with one value replaced; YAML anchors may share its branches."""
    if not keys:
        return value
    branch = tree if isinstance(tree, dict) else {}
    return branch | {keys[0]: _with_value(branch.get(keys[0]), keys[1:], value)}


def _explain(error: Mapping[str, Any]) -> str:
    place, found = ".".join(str(part) for part in error["loc"]), _SHORT.repr(error["input"])
    if error["type"] == "extra_forbidden":
        *section, key = error["loc"]
        if str(key).partition(".")[0] in keys_at(section):
            return f"{place}: unknown setting. Nest the parts of '{key}', one within the other."
        return f"{place}: unknown setting. {suggestion(str(key), keys_at(section))}"
    if error["type"] in ("model_type", "dict_type"):
        return f"{place}: expected 'key: value' pairs, not {found}."
    cause = error["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    return f"{place}: {cause} (found {found})."
