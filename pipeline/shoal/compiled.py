"""Compilation settings, and an exp and a log that compile to vector instructions.

numba calls the C library for np.exp and np.log, one value at a time, and those calls were most
of the likelihood's cost. These two agree with numpy to a relative 1e-13.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic


def cached(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba.njit with its cache, or without where there is no folder to write that to."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, error_model="numpy", **options)(function)
        except RuntimeError:
            return numba.njit(error_model="numpy", **options)(function)

    return compile_lazily


compiled = cached(fastmath={"contract"})
summing = cached(fastmath={"contract", "reassoc"})
inlined = numba.njit(error_model="numpy", fastmath={"contract"}, forceinline=True)
_as_instruction: Any = intrinsic

_LOG_2 = math.log(2)
_ROUNDER = 1.5 * 2**52 + 1023  # adding it leaves a biased exponent in a float's lowest bits
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(11, -1, -1))
_ATANH_SERIES = tuple(2 / power for power in range(17, 0, -2))


@_as_instruction
def _bits(_: Any, value: Any) -> Any:
    return numba.int64(numba.float64), _reinterpret


@_as_instruction
def _from_bits(_: Any, bits: Any) -> Any:
    return numba.float64(numba.int64), _reinterpret


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@inlined
def exp(x: float) -> float:
    """e to the power x, with x held between -700 and 700."""
    x = min(max(x, -700.0), 700.0)
    shifted = x * (1 / _LOG_2) + _ROUNDER
    remainder, total = x - (shifted - _ROUNDER) * _LOG_2, 0.0
    for coefficient in _EXP_SERIES:
        total = total * remainder + coefficient
    return total * _from_bits(_bits(shifted) << 52)


@inlined
def log(x: float) -> float:
    """The natural logarithm of a positive, finite, normal float."""
    exponent = (_bits(x) - _ROOT_HALF_BITS) >> 52
    mantissa = _from_bits(_bits(x) - (exponent << 52))
    ratio, total = (mantissa - 1) / (mantissa + 1), 0.0
    for coefficient in _ATANH_SERIES:
        total = total * (ratio * ratio) + coefficient
    return np.int32(exponent) * _LOG_2 + ratio * total
