"""The registry holds every flag once, and no other. conftest.py checks each flag that is raised."""

import re

from shoal.flags.registry import REGISTRY, STAGES


def words_in(paths):
    texts = (path.read_text(encoding="utf-8") for path in paths)
    return {word for text in texts for word in re.findall(r"\w+", text)}


def test_no_flag_has_two_entries():
    assert sum(len(stage.KINDS) for stage in STAGES) == len(REGISTRY)


def test_every_entry_has_a_meaning_and_every_doubt_a_remedy():
    assert [name for name, kind in REGISTRY.items() if not kind.meaning] == []
    assert [n for n, kind in REGISTRY.items() if kind.weight != "note" and not kind.remedy] == []


def test_every_flag_is_named_by_a_test(checkout):
    assert set(REGISTRY) - words_in((checkout / "tests").rglob("*.py")) == set()
