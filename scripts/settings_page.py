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
unknown one is an error. `--set a.b=value` overrides one key. NAME is a name of yours, and may hold
dots, as in `stocks.rjn.27.9a.growth`; quote one with a part that is also a key, as in
`stocks."cod.model".growth`. Defaults are in bold. `scripts/settings_page.py` writes this page.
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


def values(field: FieldInfo) -> str:
    """The default in bold, among any other choices."""
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    defaults = default if isinstance(default, list | tuple) else [default]
    literals = [part for part in parts(field.annotation) if get_origin(part) is Literal]
    if choices := [each for part in literals for each in get_args(part) if isinstance(each, str)]:
        return ", ".join(f"**`{each}`**" if each in defaults else f"`{each}`" for each in choices)
    if default in (None, [], {}):
        return ""
    return "**`{}`**".format(json.dumps(default, default=given_keys).replace('"', ""))


def entries(model: type[BaseModel], prefix: str, names: list[str]) -> Iterator[str]:
    """A line for each key. Those that a group inherits along with its parent are only named."""
    described = descriptions(model)
    for name in names:
        field, key = model.model_fields[name], prefix + name
        if not (section := section_of(field)):
            shown = f" ({values(field)})" if values(field) else ""
            yield f"- `{key}`{shown}: {described[name]}"
            continue
        if any(get_origin(part) is dict for part in parts(field.annotation)):
            key += ".NAME"
        shared = [n for base in model.__bases__ if base in section.__bases__ for n in fields(base)]
        also = f" It also takes `{'`, `'.join(shared)}`." if shared else ""
        if name in described:
            yield f"- `{key}`: {described[name]}{also}"
        yield from entries(section, f"{key}.", [n for n in fields(section) if n not in shared])


def fields(model: type[BaseModel]) -> list[str]:
    return list(model.model_fields)


def given_keys(section: BaseModel) -> dict[str, Any]:
    return section.model_dump(exclude_none=True)


def page() -> str:
    """The text of the page."""
    grouped = [name for name, field in Settings.model_fields.items() if section_of(field)]
    groups = {"General": [name for name in fields(Settings) if name not in grouped]}
    groups |= {name: [name] for name in grouped}
    lists = (f"## {t}\n\n" + "\n".join(entries(Settings, "", n)) for t, n in groups.items())
    return "\n\n".join([OPENING.strip(), *lists]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
