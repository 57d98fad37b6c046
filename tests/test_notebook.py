"""Shoal from Python: its example notebook, its figures, its reprs and its help."""

import ast
import doctest
import inspect
import io
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import shoal
from runs.toy import CHEAP, STOCKS, toy_tables
from shoal import progress
from shoal.plots import fishery, stock

ODD = r"_$\frac{a$ cod"


@pytest.fixture(scope="module")
def notebook(checkout):
    """The variables that the example leaves, and as `shown` what each cell would display."""
    book = nbformat.read(checkout / "examples" / "notebook.ipynb", as_version=4)
    nbformat.validate(book)
    names = {"shown": []}
    for cell in book.cells:
        if cell.cell_type == "code":
            *statements, last = ast.parse(cell.source).body
            exec(compile(ast.Module(statements, []), "cell", "exec"), names)
            names["shown"].append(eval(compile(ast.Expression(last.value), "cell", "eval"), names))
    return names


@pytest.fixture(scope="module")
def odd():
    """One stock whose name, and whose index's, matplotlib would take for a broken formula."""
    tables = toy_tables({ODD: STOCKS["cod"]})
    frames = {"catch": tables["catch"], "index": tables["index"].assign(index=ODD)}
    return shoal.assess(frames, CHEAP | {"title": ODD, "units": {"catch": r"$\t$ $"}})


def curve(axes):
    return axes.lines[0].get_xydata().T


def test_the_example_notebook_shows_its_figures_and_recovers_the_truth(notebook):
    figures = [each for each in notebook["shown"] if isinstance(each, Figure)]
    truth = notebook["tables"]["truth"].set_index(["species", "quantity"])["value"]
    summary = notebook["results"].summary()

    assert len(figures) == 4
    assert figures[0]._repr_png_().startswith(b"\x89PNG")
    assert "simulated" in figures[-1].get_suptitle()
    for species, row in summary.iterrows():
        assert row["msy_lower"] < truth[species, "msy"] < row["msy_upper"]
    assert len(summary) == 2


def test_every_kind_is_drawn_and_matplotlib_is_left_as_it_was(notebook):
    before = dict(dict.items(matplotlib.rcParams))

    figures = [notebook["fit"].plot(kind) for kind in stock.KINDS]
    kinds = [None, "kobe", "trajectory", *(set(fishery.KINDS) - set(stock.KINDS))]
    figures += [notebook["results"].plot(kind) for kind in kinds]

    assert all(axes.has_data() for figure in figures for axes in figure.axes)
    assert all(figure.axes and figure.canvas.manager is None for figure in figures)
    assert dict(dict.items(matplotlib.rcParams)) == before


def test_figures_show_the_numbers_of_the_tables(notebook):
    fit, results = notebook["fit"], notebook["results"]
    panels = {axes.get_ylabel(): axes for axes in fit.plot().axes}
    years, pressure = curve(panels["F/Fmsy"])
    now = fit.summary()["estimate"]

    assert (years[-1], pressure[-1]) == (2025, pytest.approx(now["f_over_fmsy"]))
    b, f = curve(fit.plot("kobe").axes[0])
    assert (b[-1], f[-1]) == pytest.approx((now["b_over_bmsy"], now["f_over_fmsy"]))
    status = results.plot().axes[0]
    names = [label.get_text() for label in status.get_yticklabels()]
    assert status.lines[-1].get_xdata() == pytest.approx(results.summary()["b_over_bmsy"][names])
    (target,) = results.tables["verdict"].query("species == ''")["target"]
    assert results.plot("effort").axes[0].lines[-1].get_xdata()[0] == target


def test_a_fit_stored_without_its_production_curve_still_plots_it(odd):
    fit = odd.fits[ODD]
    older = replace(fit, tables={k: v for k, v in fit.tables.items() if k != "production_curve"})

    assert np.allclose(*(curve(each.plot("production").axes[0]) for each in (fit, older)))


def test_the_users_style_applies(odd):
    with matplotlib.rc_context({"axes.facecolor": "black"}):
        assert odd.plot().axes[0].get_facecolor() == (0, 0, 0, 1)


@pytest.mark.parametrize("kind", ["trajectory", "fit", "kobe", "status"])
def test_names_stay_text(odd, kind):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        odd.plot(kind).savefig(svg := io.StringIO(), format="svg")

    assert f">{ODD}</text>" in svg.getvalue()


def test_results_show_themselves_in_jupyter_with_names_as_text(odd):
    fit, name = odd.fits[ODD], "<b>cod & ling"

    for each in (odd, odd.fits, fit, shoal.advise_stock(fit)):
        assert ODD in each._repr_html_()
    shown = ElementTree.fromstring(replace(odd, fits={name: fit})._repr_html_())
    assert shown.findtext("p/strong") == f"Results for {name}"
    assert {name, "advised_catch"} <= {cell.text for cell in shown.iter("th")}


def test_a_plot_that_cannot_be_made_says_why(odd):
    for words, attempt in {
        "Did you mean 'kobe'": lambda: odd.fits[ODD].plot("cobe"),
        "diagnostics.enabled": lambda: odd.plot("retrospective"),
        "needs effort data": lambda: odd.plot("effort"),
        "no fit of 'ling'": lambda: odd.plot(species="ling"),
        "no posterior": lambda: replace(odd.fits[ODD], posterior=None).plot("kobe"),
    }.items():
        with pytest.raises(shoal.InputError, match=words):
            attempt()


def test_a_fit_without_a_posterior_plots_its_data_and_carries_its_warning(odd):
    failed = replace(odd.fits[ODD], posterior=None, flags=(shoal.Flag(ODD, "fit_failed", ""),))

    figure = failed.plot()

    assert np.array_equal(curve(figure.axes[0])[1], failed.series.catch)
    assert len(figure.get_suptitle().splitlines()) > 1


def test_each_stage_takes_frames_and_a_dict_and_shows_itself_briefly():
    tables, settings = toy_tables({"cod": STOCKS["cod"]}), CHEAP | {"seed": 3}
    whole = shoal.assess(tables, settings)

    fits = shoal.fit_stocks(tables, settings)
    fleet = shoal.aggregate_fleets(tables, fits, settings)
    advice = shoal.advise(tables, fits, settings)
    catch = shoal.advise_stock(fits["cod"], settings)

    pd.testing.assert_frame_equal(advice.tables["catch_advice"], whole.tables["catch_advice"])
    assert catch.catch == whole.summary().loc["cod", "advised_catch"]
    shown = (whole, whole.data, whole.settings, fits, fits["cod"], fits["cod"].draws)
    for each in (*shown, fleet, advice, catch, catch.verdict):
        assert len(repr(each)) < 600
        assert repr(each).count("\n") < 6


def test_a_data_frame_without_its_tables_name_is_refused_with_the_remedy():
    with pytest.raises(shoal.InputError, match='"catch": catch'):
        shoal.fit_stocks(toy_tables(STOCKS)["catch"])


def test_a_pool_takes_its_weights_by_name_and_refuses_others(odd):
    fit = odd.fits[ODD]
    fits = {"fitted": fit, "unfitted": replace(fit, posterior=None)}

    for weights in ({"unfitted": 0, "fitted": 1}, pd.Series({"unfitted": 0, "fitted": 1})):
        assert shoal.advise_pool(fits, weights, CHEAP).catch == shoal.advise_stock(fit, CHEAP).catch
    for weights in (["a", "b"], {"fitted": 1}, pd.Series({"a": 1, "b": 0}), [np.nan, 1], 2):
        with pytest.raises(shoal.InputError, match="one for each of the 2 fits"):
            shoal.advise_pool(fits, weights, CHEAP)


def test_progress_is_shown_when_asked_for_or_when_a_notebook_waits(capsys, monkeypatch):
    tables = toy_tables({"cod": STOCKS["cod"]})
    shoal.fit_stocks(tables, CHEAP, methods=("lsq",), progress=True)
    assert capsys.readouterr().err.split("\r")[-1].strip().endswith("Fitted 1 of 1")

    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "REFRESH_SECONDS", 0)
    shoal.fit_stocks(tables, CHEAP, methods=("lsq",))
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    shoal.fit_stocks(tables, CHEAP, methods=("lsq",), progress=False)
    assert capsys.readouterr() == ("", "")

    shoal.fit_stocks(tables, CHEAP)
    assert "of 200 effective draws" in capsys.readouterr().err


def test_matplotlib_waits_until_it_is_needed_and_pyplot_is_never_loaded():
    script = (
        "import sys, shoal; shoal.Results, shoal.load_fit; assert 'matplotlib' not in sys.modules\n"
        "[getattr(shoal, name) for name in shoal.__all__]  # lmfit imports the bare package\n"
        "assert 'matplotlib.figure' not in sys.modules\n"
        "import shoal.plots.fishery; assert 'matplotlib.pyplot' not in sys.modules"
    )

    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("name", shoal.__all__)
def test_help_gives_parameters_returns_and_an_example(name):
    exported = getattr(shoal, name)
    text = inspect.getdoc(exported)

    examples = doctest.DocTestParser().get_examples(text)
    assert [ast.parse(example.source) for example in examples]
    if inspect.isclass(exported):
        assert re.search(r"^(Attributes|Args)", text, re.MULTILINE)
        return
    signature = inspect.signature(exported)
    assert re.search(r"^Returns", text, re.MULTILINE)
    assert signature.return_annotation is not signature.empty
    for parameter in signature.parameters.values():
        assert re.search(rf"^ *{parameter.name}(:|$)", text, re.MULTILINE)
        assert parameter.annotation is not parameter.empty
