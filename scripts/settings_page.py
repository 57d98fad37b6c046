"""Writes docs/settings.md from the settings' own docstrings: python scripts/settings_page.py"""

import ast
import inspect
import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from shoal.settings import Settings
from shoal.settings.prior import Prior

PAGE = Path(__file__).resolve().parent.parent / "docs" / "settings.md"
OPENING = """# Settings

Settings are YAML, in `config.yaml` or the file given with `--config`. Every key is optional, and an
unknown one is an error. `--set a.b=value` overrides one key, and its value is YAML too. NAME stands
for a name of yours. [Priors](priors.md#writing-a-prior) describes how to write a prior.

This page is written by `scripts/settings_page.py`.
"""


def descriptions(model: type[BaseModel]) -> dict[str, str]:
    """The string that follows each field in the class's source."""
    classes = [each for each in model.__mro__ if each.__module__.startswith("shoal")]
    bodies = [ast.parse(inspect.getsource(each)).body[0].body for each in classes]
    return {
        field.target.id: " ".join(text.value.value.split())
        for body in reversed(bodies)
        for field, text in pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from parts(argument)


def section_of(field: FieldInfo) -> type[BaseModel] | None:
    """The group of keys that a field holds. A prior counts as one value."""
    kinds = [part for part in parts(field.annotation) if inspect.isclass(part)]
    models = [kind for kind in kinds if not get_origin(kind) and issubclass(kind, BaseModel)]
    return next((model for model in models if not issubclass(model, Prior)), None)


def rows(model: type[BaseModel], prefix: str, names: list[str]) -> Iterator[str]:
    described = descriptions(model)
    for name in names:
        field, key = model.model_fields[name], prefix + name
        if section := section_of(field):
            is_named = any(get_origin(part) is dict for part in parts(field.annotation))
            key += ".NAME" * is_named
            if name in described:
                yield f"| `{key}` | | {described[name]} |"
            yield from rows(section, f"{key}.", list(section.model_fields))
            continue
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        shown = "" if default in (None, [], {}) else json.dumps(default, default=given_keys)
        literals = [part for part in parts(field.annotation) if get_origin(part) is Literal]
        choices = ", ".join(f"`{choice}`" for part in literals for choice in get_args(part))
        meaning = described[name] + (f" One of {choices}." if choices else "")
        shown = shown.replace('"', "")
        yield f"| `{key}` | {f'`{shown}`' if shown else ''} | {meaning} |"


def given_keys(section: BaseModel) -> dict[str, Any]:
    return section.model_dump(exclude_none=True)


def page() -> str:
    """The text of the page."""
    fields = Settings.model_fields
    groups = {"General": [name for name in fields if not section_of(fields[name])]}
    groups |= {name: [name] for name in fields if section_of(fields[name])}
    header = "| key | default | meaning |\n|---|---|---|\n"
    tables = (f"## {t}\n\n{header}" + "\n".join(rows(Settings, "", n)) for t, n in groups.items())
    return "\n\n".join([OPENING.strip(), *tables]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
