"""The Pella-Tomlinson growth curve g(B) = r B (1 - (B/K)^(m-1)) / (m-1), for compiled code.

Shape m = 2 is Schaefer's r B (1 - B/K), and the limit m = 1 is Fox's r B ln(K/B).
"""

from shoal.arrays import Floats
from shoal.compiled import exp, inlined


@inlined
def growth_rate(log_depletion: float, depletion: float, shape: float, is_schaefer: bool) -> float:
    """Growth per unit of biomass and of r, at B/K. `is_schaefer` saves whole loops an exp."""
    if is_schaefer:
        return 1 - depletion
    m_minus_1 = shape - 1
    curved = (1 - exp(m_minus_1 * log_depletion)) / m_minus_1
    return curved if abs(m_minus_1) > 1e-7 else -log_depletion


@inlined
def all_schaefer(shape: Floats) -> bool:
    """Whether every shape is 2, but for rounding."""
    count = 0
    for w in range(len(shape)):
        count += abs(shape[w] - 2) < 1e-12
    return count == len(shape)
