"""Cached code is never stale, and gives the numbers of freshly compiled code."""

import itertools
import os
import re
import subprocess
import sys
from pathlib import Path

import numba

import shoal
from shoal.compiled import compiled

INNER = """
from shoal.compiled import exp, inlined, log

@inlined
def curve(x):
    return 1.0 * log(1 + exp(x)) + 0.3 * x
"""
OUTER = """
from shoal.compiled import compiled
from inner import curve
from limits import SCALE

@compiled
def total(count):
    value = 0.0
    for n in range(count):
        value += SCALE * curve(n / 7)
    return value
"""


def test_an_edit_to_inlined_code_or_a_constant_is_compiled_and_nothing_else_is(tmp_path):
    def run():
        script = "from outer import total; print(repr(total(50)), len(total.stats.cache_hits))"
        command = [sys.executable, "-B", "-c", script]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, check=True
        )
        return tuple(map(float, done.stdout.split()))

    def write(name, text):
        (tmp_path / name).write_text(text)
        os.utime(tmp_path / name, (1e9, 1e9))

    for name, text in {"inner.py": INNER, "outer.py": OUTER, "limits.py": "SCALE = 1.0"}.items():
        write(name, text)
    first, _ = run()

    write("limits.py", "SCALE = 1.0  # a comment")
    assert run() == (first, 1)
    write("limits.py", "SCALE = 2.0")
    assert run() == (2 * first, 0)
    write("inner.py", INNER.replace("1.0", "3.0"))
    assert run()[0] > 3 * first


def test_damaged_machine_code_is_compiled_again(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def run():
        cube = compiled(_cube)
        return cube(3.0), len(cube.stats.cache_hits)

    assert [run(), run()] == [(27, 0), (27, 1)]
    for pattern, damage in itertools.product(("*.nbc", "*.nbi"), (_zeroed, _cut_short)):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        caplog.clear()

        assert [run(), run()] == [(27, 0), (27, 1)]
        # A zeroed index may still load, and then it only looks outdated.
        assert "compiled again" in caplog.text or (pattern, damage) == ("*.nbi", _zeroed)


def _cube(x):
    return x**3


def _zeroed(content):
    third = len(content) // 3
    return content[:third] + bytes(third) + content[2 * third :]


def _cut_short(content):
    return content[: len(content) // 2]


def test_no_code_is_compiled_with_fastmath():
    """With it, the process that compiles rounds otherwise than those that load the cache."""
    sources = Path(shoal.__file__).parent.rglob("*.py")

    assert [p.name for p in sources if re.search(r"fastmath\s*=", p.read_text("utf-8"))] == []
