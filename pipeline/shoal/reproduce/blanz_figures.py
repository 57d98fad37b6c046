"""The four figures of Blanz (2018), computed from the model."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shoal.arrays import Floats
from shoal.interactions.market.clearing import clear_market
from shoal.interactions.market.demand import quantity_demanded
from shoal.interactions.market.model import MarketModel
from shoal.interactions.market.optimum import MarketOptimum
from shoal.reproduce.figures import COLOURS, panels, save

ILLUSTRATIVE = "illustrative parameters, not the paper's"
STOCK = np.array([[0.5, 0.4]])
BLUE, RED, GREEN, _ = COLOURS


def components(folder: Path) -> None:
    """Figure 1: the three parts of the model, each with its own kind of interaction."""
    figure, (axes,) = panels("Figure 1. The parts of the model (a diagram)", width=10)
    parts = {
        "Ecosystem": ("Stock", "competition"),
        "Harvesters": ("Gear", "bycatch"),
        "Households": ("Demand for", "substitution"),
    }
    for x, (title, (item, link)) in enumerate(parts.items()):
        axes.text(x, 1.4, title, ha="center", weight="bold")
        for y in (0, 1):
            box = {"boxstyle": "round,pad=0.6", "facecolor": "white", "edgecolor": COLOURS[x]}
            axes.text(x, y, f"{item} {2 - y}", ha="center", va="center", bbox=box)
        axes.annotate(
            "", (x, 0.15), (x, 0.85), arrowprops={"arrowstyle": "<->", "color": COLOURS[x]}
        )
        axes.text(x + 0.03, 0.5, link, color=COLOURS[x], va="center")
    for x, flow in enumerate(("harvest", "sales")):
        axes.text(x + 0.5, 1.08, flow, ha="center")
        for start, end in np.ndindex(2, 2):
            style = {"arrowstyle": "->", "linestyle": "-" if start == end else ":"}
            axes.annotate("", (x + 0.76, end), (x + 0.2, start), arrowprops=style)
    axes.set(xlim=(-0.3, 2.4), ylim=(-0.3, 1.6))
    axes.set_axis_off()
    save(figure, folder, "figure-1")


def catch_cone(model: MarketModel, folder: Path) -> None:
    """Figure 2: the harvests that two gears can land without discarding."""
    figure, (axes,) = panels(f"Figure 2. Possible catches\n({ILLUSTRATIVE})", width=6)
    rays = model.catch_rates(STOCK)[0].T
    axes.fill(*np.vstack([[0, 0], 9 * rays]).T, color=BLUE, alpha=0.15, label="without discards")
    for gear, ray in enumerate(rays, start=1):
        axes.annotate("", ray, (0, 0), arrowprops={"arrowstyle": "->", "linewidth": 2})
        axes.text(ray[0] + 0.01, ray[1] + 0.015, f"gear {gear}, slope {ray[1] / ray[0]:.2g}")
    axes.plot(*clear_market(model, STOCK).harvest[0], "o", color=RED, label="open access")
    axes.set(
        xlim=(0, 0.7), ylim=(0, 0.5), xlabel="Harvest of species 1", ylabel="Harvest of species 2"
    )
    axes.legend(frameon=False)
    save(figure, folder, "figure-2")


def two_markets(model: MarketModel, folder: Path) -> None:
    """Figure 3: demand over both prices meets flat supply, with a slice for each species."""
    market = clear_market(model, STOCK)
    price, harvest = market.price[0], market.harvest[0]
    figure = Figure(figsize=(10, 8.5), layout="constrained")
    figure.suptitle(f"Figure 3. Both markets at once ({ILLUSTRATIVE})")
    span = np.linspace(0.7, 1.4, 25)
    grid = np.stack(np.meshgrid(span, span), axis=-1) * price
    demand = _demand(model, grid.reshape(-1, 2)).reshape(grid.shape)
    for own in (0, 1):
        solid = figure.add_subplot(2, 2, own + 1, projection="3d")
        solid.set_box_aspect(None, zoom=0.88)
        solid.plot_surface(*np.moveaxis(grid, -1, 0), demand[..., own], color=BLUE, alpha=0.5)
        other, height = np.meshgrid(span[[0, -1]] * price[1 - own], [0, demand[..., own].max()])
        wall = (np.full((2, 2), price[own]), other)[:: -1 if own else 1]
        solid.plot_surface(*wall, height, color=RED, alpha=0.25)
        meeting = _varied(price, 1 - own, span * price[1 - own])
        solid.plot(*meeting.T, _demand(model, meeting)[:, own], color="black", linewidth=2)
        solid.plot(*price, harvest[own], "o", color="black")
        solid.set(xlabel="Price 1", ylabel="Price 2", zlabel=f"Quantity {own + 1}")
        solid.set_title(f"Species {own + 1}: demand (blue), supply (red)")
        solid.locator_params(nbins=4)
        axes = figure.add_subplot(2, 2, own + 3)
        prices = _varied(price, own, span * price[own])
        axes.plot(_demand(model, prices)[:, own], prices[:, own], color=BLUE, label="demand")
        _supply(axes, price[own], own, f"({'ab'[own]}) At the other's equilibrium price")
        axes.plot(harvest[own], price[own], "o", color="black")
        axes.legend(frameon=False)
    save(figure, folder, "figure-3")


def taxed_market(model: MarketModel, optimum: MarketOptimum, folder: Path) -> None:
    """Figure 4: shadow prices shift demand down, at the optimal stocks."""
    figure, (axes,) = panels(f"Figure 4. The market for species 1\n({ILLUSTRATIVE})", width=7)
    untaxed, tax = clear_market(model, optimum.stock), optimum.shadow_price[0]
    cost = untaxed.price[0]
    prices = _varied(cost, 0, np.linspace(0.3, 2.6, 100))
    curves = {
        "demand under open access": (np.zeros(2), BLUE, "-"),
        "when only species 2 is taxed": (tax * [0, 1], BLUE, ":"),
        "that, less the shadow price of species 1": (tax, GREEN, "-"),
    }
    for label, (shift, colour, line) in curves.items():
        axes.plot(
            _demand(model, prices + shift)[:, 0], prices[:, 0], line, color=colour, label=label
        )
    _supply(axes, cost[0], 0, "")
    for name, market in (("optimum", optimum.market), ("untaxed", untaxed)):
        quantity = market.harvest[0, 0]
        axes.plot(quantity, cost[0], "o", color="black")
        axes.text(quantity + 0.005, cost[0] + 0.06, f"{name} {quantity:.3f}")
    best = optimum.market.harvest[0, 0]
    axes.annotate("", (best, cost[0]), (best, cost[0] + tax[0]), arrowprops={"arrowstyle": "<->"})
    axes.text(best + 0.004, cost[0] + 0.35 * tax[0], f"tax {tax[0]:.3f}")
    axes.set(xlim=(0, 0.6), ylim=(0, 2.6))
    axes.legend(frameon=False)
    save(figure, folder, "figure-4")


def _varied(price: Floats, species: int, values: Floats) -> Floats:
    prices = np.tile(price, (len(values), 1))
    prices[:, species] = values
    return prices


def _demand(model: MarketModel, prices: Floats) -> Floats:
    return quantity_demanded(model[np.zeros(len(prices), dtype=int)], prices)


def _supply(axes: Axes, cost: float, species: int, title: str) -> None:
    axes.axhline(cost, color=RED, label="supply, at cost")
    axes.set(xlabel=f"Quantity {species + 1}", ylabel=f"Price {species + 1}", title=title)
    axes.spines[["top", "right"]].set_visible(False)
