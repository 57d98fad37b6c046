"""Provenance: what it takes to get these numbers again, and where the other files are."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from shoal import __version__
from shoal.report.render.blocks import Block, Details, Section, Table, Text
from shoal.report.results import Results


def section(results: Results) -> Section:
    """From the manifest, as far as there is one."""
    manifest, settings = results.provenance, results.settings
    software = manifest.get("software", {})
    facts = {
        "Run": manifest.get("run"),
        "Made": manifest.get("created"),
        "Run before": manifest.get("previous"),
        "Shoal": software.get("shoal", __version__),
        "Code (hash)": software.get("code"),
        "Python": software.get("python"),
        "Seed": settings.seed,
    }
    given = dict(_flattened(settings.model_dump(mode="json", exclude_defaults=True)))
    blocks: list[Block] = [
        Text(
            "Beside this page, tables.xlsx holds every table in full precision, and the folder "
            "figures holds each figure as a file. The same inputs, settings and software give the "
            "same numbers."
        ),
        _pairs("This run", "Item", "Value", facts),
        _pairs("Settings that differ from the defaults", "Key", "Value", given),
        _pairs("Input files", "File", "SHA-256", manifest.get("inputs", {})),
    ]
    if packages := software.get("packages"):
        blocks.append(Details("Packages", [_pairs("Installed", "Package", "Version", packages)]))
    return Section("provenance", "Provenance", blocks, "versions, settings and input files")


def _pairs(caption: str, key: str, value: str, pairs: Mapping[str, Any]) -> Table:
    rows = [[name, str(each)] for name, each in pairs.items() if each is not None]
    return Table(caption, [key, value], rows, prose=1)


def _flattened(tree: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, str]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{path}{key}.")
        else:
            yield f"{path}{key}", json.dumps(value, ensure_ascii=False).strip('"')
