"""The processes of a run import no more than they need, and start in a read-only installation."""

import subprocess
import sys

from shoal.runs.startup import numba_has_a_cache


def test_snakemake_starts_without_pandas_when_it_needs_no_cluster():
    code = (
        "import sys; from shoal.runs.startup import hide_executor_plugins; "
        "hide_executor_plugins(); import snakemake.cli; snakemake.cli.get_argument_parser(); "
        "print('pandas' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)

    assert run.stdout == "False\n"


def test_numba_needs_another_cache_only_if_neither_package_nor_home_is_writable(
    tmp_path, monkeypatch
):
    (unwritable := tmp_path / "a file").touch()  # root may write in any folder

    monkeypatch.setenv("XDG_CACHE_HOME", str(unwritable / "cache"))
    assert numba_has_a_cache(tmp_path)
    assert not numba_has_a_cache(unwritable)

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert numba_has_a_cache(unwritable)
