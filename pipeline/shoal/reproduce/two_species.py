"""Figures 1 and 2 of Tromeur and Doyen (2016) and its draft: a slow and a fast species."""

from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shoal.policy.fishery import Fishery
from shoal.policy.optima import mmey, mmsy
from shoal.reproduce.figures import COLOURS, panels

_EFFORTS = np.linspace(0, 2, 401)[:, None]


def pair(slow_q: float = 1.0, fast_price: float = 1.0, cost: float = 0.0) -> Fishery:
    """The papers' two species, whose r is 1 and 2, with r / K = 1."""
    return Fishery.of(r=[1, 2], K=[1, 2], q=[slow_q, 1], price=[1, fast_price], cost=cost)


def catch_figure(fisheries: Sequence[Fishery]) -> Figure:
    """Figure 1."""
    figure, all_axes = panels("Figure 1. MMSY for two species", columns=len(fisheries), width=4)
    for letter, axes, fishery in zip(ascii_lowercase, all_axes, fisheries, strict=False):
        _draw_values(axes, fishery, "catch")
        axes.set_title(f"({letter}) slow species' q = {fishery.q[0, 0]:g}")
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def revenue_figure(fisheries: Sequence[Fishery]) -> Figure:
    """Figure 2."""
    rows = 2 - len(fisheries) % 2
    figure, all_axes = panels("Figure 2. MMEY for two species", rows, len(fisheries) // rows, 4)
    for letter, axes, fishery in zip(ascii_lowercase, all_axes, fisheries, strict=False):
        _draw_values(axes, fishery, "revenue")
        cost, effort, top = fishery.cost[0], mmey(fishery), axes.get_ylim()[1]
        revenue = fishery.profit(effort) + cost * effort
        axes.plot(_EFFORTS, cost * _EFFORTS, color="black", linestyle=":", label="cost")
        nearby = np.array([-0.3, 0.3])
        axes.plot(effort + nearby, revenue + cost * nearby, color="grey", linewidth=0.8)
        axes.plot(effort, revenue, "^", color="white", markeredgecolor="black", label="MMEY")
        title = f"({letter}) fast species' price = {fishery.price[0, 1]:g}, cost = {cost:g}"
        axes.set(ylim=(0, 1.1 * top), ylabel="revenue and cost")
        axes.set_title(title, fontsize="medium")
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return figure


def _draw_values(axes: Axes, fishery: Fishery, label: str) -> None:
    values = fishery.price * fishery.catch(_EFFORTS)[:, 0]
    axes.plot(_EFFORTS, values.sum(axis=1), color="black", label=f"total {label}")
    axes.plot(_EFFORTS, values[:, 0], "-.", color=COLOURS[0], label="slow species")
    axes.plot(_EFFORTS, values[:, 1], "--", color=COLOURS[1], label="fast species")
    effort = mmsy(fishery)
    axes.plot(effort, (fishery.price * fishery.catch(effort)).sum(), "k^", label="MMSY")
    axes.set(xlabel="effort", ylabel=label, xlim=(0, 2), ylim=(0, None))
