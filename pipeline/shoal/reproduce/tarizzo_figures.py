"""The five figures of Tarizzo et al. (2018)."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from shoal.policy.fishery import Fishery
from shoal.policy.radar import AXES
from shoal.policy.risk import Risk, risk_averse_mmey
from shoal.policy.thresholds import aversion_thresholds
from shoal.reproduce.figures import COLOURS, deviation_bars, panels

_AXIS_LABELS = (
    "effort",
    "expected profit",
    "catch",
    "Simpson\nindex",
    "security",
    "species not\noverharvested",
)


def utility_figure() -> Figure:
    """Figure 1. The paper gives no parameters, so these are those of two species of Figure 2."""
    figure, (axes,) = panels("Figure 1. Utility against effort (illustrative values)", width=6)
    fishery, risk = Fishery.of(r=[1, 2], K=1, q=1, price=2, cost=1, shape=1), Risk.of(1.0)
    efforts = np.linspace(0, 2, 201)[:, None]
    for aversion, style, colour in ((0.0, "-", COLOURS[0]), (2.0, "--", COLOURS[1])):
        utility = risk.utility(fishery, efforts, aversion)
        axes.plot(efforts, utility, style, color=colour, label=f"λ = {aversion:g}")
        best = risk_averse_mmey(fishery, risk, aversion)[0]
        axes.plot(best, risk.utility(fishery, best, aversion), "^", color=colour)
    axes.set(xlabel="effort", ylabel="expected utility", xlim=(0, 2), ylim=(0, None))
    axes.legend()
    return figure


def threshold_figure() -> Figure:
    """Figure 2."""
    figure, (axes,) = panels("Figure 2. The risk aversion that ends overharvest", width=6)
    fishery = Fishery.of(r=[1, 2, 20], K=1, q=1, price=2, cost=1, shape=1)
    variances = np.linspace(0.02, 1, 200)
    at_unit_variance = aversion_thresholds(fishery, 1.0, fishery.e_msy)[0]
    for at, style in enumerate(("-", "--")):
        levels = at_unit_variance[at] / variances
        axes.plot(variances, levels, style, color=COLOURS[at], label=f"species {at + 1}")
    zones = {
        "A": (0.03, 0.3),
        "B: species 2 and 3\nunderharvested": (0.12, 2.3),
        "C: all underharvested": (0.5, 5),
    }
    for text, place in zones.items():
        axes.annotate(text, place)
    axes.set(xlabel="variance of cost over its mean", ylabel="λ_sus", xlim=(0, 1), ylim=(0, 8))
    axes.legend(title="In A, only species 3 is underharvested")
    return figure


def deviation_figure(species: pd.DataFrame, aversion: float) -> Figure:
    """Figure 3. The paper does not say which risk aversion it shows."""
    figure, both = panels("Figure 3. Species at MMEY in the South East Fishery", columns=2)
    labels = {"neutral": "risk-neutral", "averse": f"λ = {aversion:g}"}
    for axes, letter, target in zip(both, "ab", ("msy", "mey"), strict=True):
        series = {
            text: species[f"deviation_{target}_{key}"].to_numpy() for key, text in labels.items()
        }
        label = f"({letter}) deviation from {target.upper()} biomass (%)"
        deviation_bars(axes, list(species.index), series, label)
    both[0].legend()
    return figure


def radar_figure(levels: pd.DataFrame) -> Figure:
    """Figure 4."""
    figure = Figure(figsize=(6.5, 5.8), layout="constrained")
    figure.suptitle("Figure 4. Trade-offs in the South East Fishery")
    axes = figure.add_subplot(projection="polar")
    angles = np.pi / 3 * np.arange(len(AXES) + 1)
    for (level, row), colour, style in zip(
        levels.iterrows(), COLOURS, ("-", "--", ":"), strict=False
    ):
        scores = [row[f"score_{name}"] for name in (*AXES, AXES[0])]
        axes.plot(angles, scores, style, color=colour, label=f"λ = {level:g}")
    axes.set(xticks=angles[:-1], xticklabels=_AXIS_LABELS, ylim=(0, 1.05))
    axes.tick_params(axis="x", pad=18)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def performance_figure(path: pd.DataFrame) -> Figure:
    """Figure 5."""
    figure, both = panels("Figure 5. Performance and balance against risk aversion", columns=2)
    curves = {
        "area of the radar chart": path["area"],
        "1 / centroid distance": 1 / path["centroid_distance"],
    }
    for axes, (label, values) in zip(both, curves.items(), strict=True):
        axes.plot(values.iloc[1:], color=COLOURS[0])
        axes.axhline(values.iloc[0], color="grey", linestyle=":", label="risk-neutral")
        axes.plot(values.idxmax(), values.max(), "k^", label=f"best, λ = {values.idxmax():.3g}")
        axes.set(xscale="log", xlabel="risk aversion λ (per AUD)", ylabel=label)
        axes.legend()
    return figure
