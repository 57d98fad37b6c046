"""The Pella-Tomlinson growth curve g(B) = r B (1 - (B/K)^(m-1)) / (m-1), for compiled code.

Shape m = 2 is Schaefer's r B (1 - B/K), and the limit m = 1 is Fox's r B ln(K/B).
"""

from shoal.stocks.compiled import exp, inlined


@inlined
def growth_rate(log_depletion: float, shape: float) -> float:
    """Growth per unit of biomass and of r, at log(B/K)."""
    bend = shape - 1
    curved = (1 - exp(bend * log_depletion)) / bend
    return curved if abs(bend) > 1e-7 else -log_depletion
