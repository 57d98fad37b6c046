"""What to run: one fishery, or the scenarios that a file lists."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from shoal.errors import InputError, suggestion
from shoal.files import slugs
from shoal.settings import Settings
from shoal.settings.documents import read_yaml
from shoal.settings.file import load_settings
from shoal.settings.keys import split_key
from shoal.settings.overrides import Value, leaves, with_values

DEFAULT_CONFIG = Path("config.yaml")
SCENARIOS = "scenarios"
MAX_SCENARIOS = 200
_KEYS = ("data", "config", "set")


@dataclass(frozen=True)
class Scenario:
    """A folder of data, its settings, and where its results go. A lone run has no name."""

    data: Path
    out: Path
    config: Path | None = None
    overrides: tuple[str, ...] = ()
    name: str = ""
    changes: tuple[Value, ...] = ()  # applied last

    @classmethod
    def given(cls, data: Path, out: Path, config: Path | None, overrides: list[str] | None) -> Self:
        """From a command's options. Without a file of settings, config.yaml serves if present."""
        if config is None and DEFAULT_CONFIG.is_file():
            config = DEFAULT_CONFIG
        return cls(data, out, config, tuple(overrides or ()))

    def settings(self) -> Settings:
        """The settings as they now stand."""
        return with_values(load_settings(self.config, self.overrides), self.changes)


def read_scenarios(path: Path, base: Scenario) -> list[Scenario]:
    """The scenarios of a file, each of which changes `base`. Paths are relative to the file."""
    entries = read_yaml(path)
    if not isinstance(entries, dict) or not entries:
        raise InputError(
            f"{path}: expected a name for each scenario, as in "
            "'fox: {set: {stocks.default.growth: fox}}'."
        )
    if len(entries) > MAX_SCENARIOS:
        raise InputError(
            f"{path}: {len(entries)} scenarios, and the limit is {MAX_SCENARIOS}. Split the file."
        )
    folders = slugs(list(entries))
    named = [replace(base, name=name, out=base.out / SCENARIOS / folders[name]) for name in entries]
    return [_changed(each, entries[each.name], path) for each in named]


def _changed(scenario: Scenario, entry: Any, path: Path) -> Scenario:
    place = f"{path}, {scenario.name}"
    entry = {} if entry is None else entry
    if not isinstance(entry, dict) or not isinstance(entry.get("set", {}), dict):
        raise InputError(f"{place}: expected 'key: value' pairs, as in 'set: {{seed: 2}}'.")
    for key, value in entry.items():
        if key not in _KEYS:
            raise InputError(f"{place}: unknown key '{key}'. {suggestion(key, _KEYS)}")
        if key != "set" and not isinstance(value, str):
            raise InputError(f"{place}, {key}: expected a path in quotes, not {value!r}.")
    given = entry.get("set", {}).items()
    return replace(
        scenario,
        data=path.parent / entry["data"] if "data" in entry else scenario.data,
        config=path.parent / entry["config"] if "config" in entry else scenario.config,
        changes=tuple(
            leaf for key, value in given for leaf in leaves(split_key(key, value), value)
        ),
    )
