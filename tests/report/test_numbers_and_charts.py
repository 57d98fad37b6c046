"""Numbers keep only supported digits, and marks land where their data say."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path
from scipy.spatial.distance import pdist

from shoal.report.charts.kobe import free_places, kobe_track
from shoal.report.charts.layout import draw
from shoal.report.charts.marks import GREEN, Area, Axis, Chart, Line, Points
from shoal.report.charts.scene import Dots, Label, Stroke
from shoal.report.lookup import Estimate
from shoal.report.render.blocks import Figure
from shoal.report.render.digits import banded
from shoal.report.render.drawings import Drawing
from shoal.report.vocabulary import one

INF, NAN = math.inf, math.nan
SIZES = {"k": 1e3, "M": 1e6, "bn": 1e9, "%": 0.01}


@pytest.mark.parametrize(
    ("band", "text"),
    [
        ((2437.1, 728.3, 22014.0), "2,400 (730 to 22,000)"),
        ((1.8342, 1.7311, 1.9876), "1.83 (1.73 to 1.99)"),
        ((12.34e6, 3.74e6, 20.4e6), "12 million (3.7 to 20 million)"),
        ((2.1e6, 0.0, 4.2e6), "2.1 million (0 to 4.2 million)"),
        ((2.1e6, 3.7, 4.2e6), "2.1 million (3.7e+00 to 4.2 million)"),
        ((2.1e6, 880.0, 4.2e6), "2.1 million (880 to 4.2 million)"),
        ((9.4e6, -120e6, 29e6), "9.4 million (−120 million to 29 million)"),
        ((9.4e6, -120.0, 29e6), "9.4 million (−1.2e+02 to 29 million)"),
        ((-0.234, -1.5, 0.77), "−0.23 (−1.5 to 0.77)"),
        ((4.321, 0.912, INF), "4.3 (0.91 to no limit)"),
        ((2.0, 2.0, 2.0), "2"),
        ((NAN, NAN, NAN), "–"),
    ],
)
def test_a_band_sets_the_digits(band, text):
    assert str(banded(*band)) == text


def test_a_unit_is_singular_after_per():
    units = ("effort units", "days at sea", "1000 days", "kg")
    assert list(map(one, units)) == ["effort unit", "day at sea", "1000 days", "kg"]


def test_one_number_for_all_draws_is_rounded_by_its_monte_carlo_error():
    assert Estimate(304_512, 304_512, 304_512, mc_error=5_400).cell.text == "300,000"
    assert Estimate(304_512, 304_512, 304_512, mc_error=540).cell.text == "305,000"


def test_draws_without_a_value_are_counted_beside_the_band():
    cell = Estimate(3.0, 1.0, INF, share_infinite=0.2, share_undefined=0.05).cell

    assert cell.detail == "1.0 to no limit; no limit in 20% of draws; undefined in 5% of draws"


def read_tick(text):
    number = text.replace("−", "-").replace(",", "")
    suffix = next((suffix for suffix in SIZES if number.endswith(suffix)), "")
    return float(number.removesuffix(suffix)) * SIZES.get(suffix, 1)


@given(
    size=st.floats(-12, 14).map(lambda power: 10**power),
    values=st.lists(st.integers(1, 10_000), min_size=2, max_size=5, unique=True),
    kind=st.sampled_from(["linear", "log", "percent"]),
    sign=st.sampled_from([1, -1]),
)
def test_a_reader_gets_the_data_back_from_the_ticks(size, values, kind, sign):
    y = size * np.array(values) * (1 if kind == "log" else sign)
    scene = draw(Chart(Axis(""), Axis("", kind), [Points(np.arange(len(y)), y)]))

    ticks = [s for s in scene.shapes if isinstance(s, Label) and s.anchor == "end"]
    (dots,) = [shape for shape in scene.shapes if isinstance(shape, Dots)]
    along = np.log if kind == "log" else np.asarray
    read = along([read_tick(tick.text) for tick in ticks])
    # A label's baseline is 4 pixels under its tick.
    slope, start = np.polyfit(read / np.abs(read).max(), [tick.y - 4 for tick in ticks], 1)
    assert len(ticks) >= 2
    assert dots.centres[:, 1] == pytest.approx(
        start + slope * along(y) / np.abs(read).max(), abs=0.1
    )


def test_a_line_is_cut_where_it_leaves_the_chart_and_broken_at_gaps():
    line = Line([0, 1, 2, 3, 4, 5], [0, 4, 0, NAN, 1, 1], colour=GREEN)
    scene = draw(Chart(Axis("", low=0, high=5), Axis("", low=0, high=1), [line]))

    (stroke,) = [s for s in scene.shapes if isinstance(s, Stroke) and s.colour == GREEN]
    left, right = stroke.paths[0][0, 0], stroke.paths[-1][-1, 0]
    pieces = [5 * (path[:, 0] - left) / (right - left) for path in stroke.paths]
    assert np.concatenate(pieces) == pytest.approx([0, 0.25, 1.75, 2, 4, 5])
    assert len(pieces) == 3


@given(
    rows=st.lists(
        st.tuples(*[st.sampled_from([NAN, INF, -INF, 0.0, -2.0, 1e-9, 3.0])] * 4), max_size=4
    ),
    kind=st.sampled_from(["linear", "log", "year", "percent"]),
    text=st.text(max_size=200),
)
def test_any_values_and_any_text_give_a_well_formed_file(rows, kind, text):
    x, y, lower, upper = np.array(rows).reshape(-1, 4).T
    marks = [Line(x, y, lower, upper, text), Points(x, y, (lower, upper), texts=[text] * len(x))]
    chart = Chart(Axis(text, kind), Axis(text, kind), marks, text)

    root = ElementTree.fromstring(Drawing.of(Figure("name", text, text, [chart])).svg_file())

    places = [value for each in root.iter() for value in each.attrib.values()]
    assert not [value for value in places if "nan" in value or "inf" in value]


def test_the_kobe_contours_hold_their_shares_of_new_draws():
    covariance = [[0.09, -0.1], [-0.1, 0.16]]
    fitted, new = np.exp(
        np.random.default_rng(1).multivariate_normal([0, 0], covariance, (2, 2000))
    )

    chart = kobe_track([2020], np.ones((2, 1)), fitted.T, {})

    contours = [mark for mark in chart.marks if isinstance(mark, Area)][-3:]
    shares = [Path(max(each.outlines, key=len)).contains_points(new).mean() for each in contours]
    assert shares == pytest.approx([0.95, 0.8, 0.5], abs=0.04)


def test_the_numbers_of_crowded_stocks_do_not_cover_each_other():
    dots = np.random.default_rng(2).uniform(0.85, 0.95, (15, 2))

    discs = free_places(dots, 15)

    assert pdist(discs).min() >= 0.07 - 1e-9
    assert 0 < discs.min() < discs.max() < 1
