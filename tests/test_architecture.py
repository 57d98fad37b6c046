"""Data flows one way, the public API is the documented one, and the command starts quickly."""

import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import shoal

PACKAGE = Path(shoal.__file__).parent
# A part may import from its own layer and from those before it.
LAYERS = [
    {"__init__", "arrays", "compiled", "errors", "files", "flags", "progress", "seeds", "wording"},
    {"settings"},
    {"ingest"},
    {"stocks"},
    {"fleets"},
    {"policy"},
    {"interactions"},
    {"solve", "simulation", "validation"},
    {"report", "reproduce"},
    {"runs", "plots"},
    {"assessment"},
    {"cli", "__main__"},
]
# Results draw themselves, by an import within their method `plot`.
PLOT_METHODS = {"shoal.plots.stock.plot_fit", "shoal.plots.fishery.plot_results"}
LAYER_OF = {part: number for number, parts in enumerate(LAYERS) for part in parts}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: write imports in full"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_no_import_runs_against_the_flow():
    against = [
        (str(path.relative_to(PACKAGE)), name)
        for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}
        for name in imports_of(path)
        if name.startswith("shoal.") and name not in {"shoal.__version__", *PLOT_METHODS}
        if LAYER_OF[name.split(".")[1]] > LAYER_OF[part_of(path)]
    ]

    assert against == []


def test_no_module_imports_anothers_private_name():
    names = {name for path in PACKAGE.rglob("*.py") for name in imports_of(path)}

    assert [name for name in names if re.fullmatch(r"shoal\..*\._[a-zA-Z]\w*", name)] == []


def test_no_two_public_classes_share_a_name():
    sources = (path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    names = Counter(name for text in sources for name in re.findall(r"(?m)^class ([A-Z]\w*)", text))

    assert [name for name, count in names.items() if count > 1] == []


def test_every_export_exists_and_is_documented(checkout):
    documented = set(re.findall(r"`(\w+)[`(]", (checkout / "docs" / "api.md").read_text()))

    assert set(shoal.__all__) <= documented
    assert [getattr(shoal, name).__name__ for name in shoal.__all__] == shoal.__all__


def test_help_loads_no_heavy_package():
    script = "import sys, shoal.cli; shoal.cli.build_app(); print(*sys.modules)"

    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout

    assert "typer" in loaded.split()
    assert not {"numpy", "pandas", "pydantic", "snakemake"} & set(loaded.split())


def test_type_checkers_are_shown_every_export():
    shown = {name for name in imports_of(PACKAGE / "__init__.py") if name.startswith("shoal.")}

    assert shown == {f"{getattr(shoal, name).__module__}.{name}" for name in shoal.__all__}
