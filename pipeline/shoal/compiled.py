"""Compilation settings, and an exp and a log that compile to vector instructions.

numba calls the C library for np.exp and np.log, one value at a time, and those calls were most
of the likelihood's cost. These two agree with numpy to a relative 1e-13.

Nothing uses `fastmath`: with it, the process that compiles rounds otherwise than those that load
its cache, so that one seed gives two results. `multiply_add` wins back most of its speed.
"""

import hashlib
import logging
import math
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.caching import IndexDataCacheFile
from numba.extending import intrinsic, is_jitted

_CONSTANTS = (int, float, tuple, np.dtype)


def cached(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba.njit with its cache, or without where there is no folder to write that to."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        try:
            dispatcher: Any = numba.njit(cache=True, error_model="numpy", **options)(function)
        except RuntimeError:
            return numba.njit(error_model="numpy", **options)(function)
        if is_jitted(dispatcher):
            # numba watches only the function's own file, and has no public way to add others.
            own: Any = dispatcher._cache  # type: ignore[attr-defined]
            stamp = _fingerprint(function.__globals__)
            own._cache_file = _CheckedFiles(own.cache_path, own._impl.filename_base, stamp)
        return dispatcher

    return compile_lazily


class _CheckedFiles(IndexDataCacheFile):
    """numba's cache with a checksum, so that damaged machine code is compiled again, never run.

    The checksum covers the source too: numba writes its index first, so after a kill, or beside
    another process, a new index can lead to old code.
    """

    def save(self, key: Any, data: Any) -> None:
        code = self._dump(data)
        super().save(key, (key, self._checksum(code), code))

    def load(self, key: Any) -> Any:
        if key not in self._load_index():
            return None
        try:
            if (saved := super().load(key)) is None:
                return None
            saved_key, checksum, code = saved
            if saved_key == key and checksum == self._checksum(code):
                return pickle.loads(code)
        except Exception:  # a damaged pickle can raise anything
            pass
        self._warn()
        return None

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:
            self._warn()
            self.flush()
            return {}

    def _checksum(self, code: bytes) -> str:
        return hashlib.sha256(self._source_stamp.encode() + code).hexdigest()

    def _warn(self) -> None:
        logging.getLogger(__name__).warning(
            "The code cached with %s is damaged or outdated, and is compiled again",
            self._index_path,
        )


def _fingerprint(namespace: dict[str, Any]) -> str:
    """A digest of a module's source and constants, and those of the compiled code it imports."""
    parts, waiting = {__name__: _source_digest(__file__)}, [namespace]
    while waiting:
        module = waiting.pop()
        if module["__name__"] not in parts:
            values = [value for name, value in module.items() if not name.startswith("__")]
            constants = [value for value in values if isinstance(value, _CONSTANTS)]
            parts[module["__name__"]] = _source_digest(module["__file__"]) + repr(constants)
            waiting += [value.py_func.__globals__ for value in values if is_jitted(value)]
    return hashlib.sha256(repr(sorted(parts.items())).encode()).hexdigest()


@cache
def _source_digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


compiled = cached()
inlined = numba.njit(error_model="numpy", forceinline=True)
# For functions that only compiled code calls, and that make no arrays: far quicker to compile.
_BARE = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
subroutine = numba.njit(error_model="numpy", **_BARE)  # type: ignore[call-overload]
_as_instruction: Any = intrinsic

_LOG_2 = math.log(2)
_ROUNDER = 1.5 * 2**52 + 1023  # adding it leaves a biased exponent in a float's lowest bits
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(11, -1, -1))
_ATANH_SERIES = tuple(2 / power for power in range(15, 0, -2))


@_as_instruction
def _bits(_: Any, value: Any) -> Any:
    return numba.int64(numba.float64), _reinterpret


@_as_instruction
def _from_bits(_: Any, bits: Any) -> Any:
    return numba.float64(numba.int64), _reinterpret


@_as_instruction
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, in one instruction where the processor has it. For compiled code only."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        fused = builder.module.declare_intrinsic(
            "llvm.fmuladd", [kind], ir.FunctionType(kind, [kind] * 3)
        )
        return builder.call(fused, arguments)

    return numba.float64(numba.float64, numba.float64, numba.float64), emit


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@inlined
def polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Highest power first, and an even number of them. Two chains of steps run side by side."""
    odd, even, square = coefficients[0], coefficients[1], x * x
    for at in range(2, len(coefficients), 2):
        odd = multiply_add(odd, square, coefficients[at])
        even = multiply_add(even, square, coefficients[at + 1])
    return multiply_add(odd, x, even)


@inlined
def exp(x: float) -> float:
    """e to the power x, with x held between -700 and 700."""
    x = min(max(x, -700.0), 700.0)
    shifted = multiply_add(x, 1 / _LOG_2, _ROUNDER)
    remainder = multiply_add(_ROUNDER - shifted, _LOG_2, x)
    return polynomial(_EXP_SERIES, remainder) * _from_bits(_bits(shifted) << 52)


@inlined
def log(x: float) -> float:
    """The natural logarithm of a positive, finite, normal float."""
    exponent = (_bits(x) - _ROOT_HALF_BITS) >> 52
    mantissa = _from_bits(_bits(x) - (exponent << 52))
    ratio = (mantissa - 1) / (mantissa + 1)
    series = polynomial(_ATANH_SERIES, ratio * ratio)
    return multiply_add(ratio, series, np.int32(exponent) * _LOG_2)
