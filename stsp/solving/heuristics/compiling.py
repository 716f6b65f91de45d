"""How the kernels are compiled, and the few helpers that they share."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from numba import njit

from stsp.core.arrays import Ints
from stsp.system.compiled_code import prepare_numba

T = TypeVar("T", int, float)
F = TypeVar("F", bound=Callable[..., Any])


class Decorator(Protocol):
    def __call__(self, function: F, /) -> F: ...


# No kernel allocates, so none needs reference counts.
_LEAN: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
# Called from Python, and cached on disk. Other threads run meanwhile.
entry: Decorator = njit(cache=prepare_numba(), nogil=True, **_LEAN)
# Called only from compiled code.
_INNER: dict[str, Any] = _LEAN | {"no_cpython_wrapper": True}
helper: Decorator = njit(**_INNER)


# Numba compiles the builtins and NumPy's generator anew for each use, which takes seconds in all.
@helper
def least(one: T, other: T) -> T:
    return one if one < other else other


@helper
def most(one: T, other: T) -> T:
    return one if one > other else other


@helper
def chance(random: Ints) -> float:
    """From 0 up to 1, by Knuth's linear congruential generator. `random` holds its one number."""
    random[0] = random[0] * 6364136223846793005 + 1442695040888963407
    return float((random[0] >> 11) & (2**53 - 1)) / 2.0**53


@helper
def pick(random: Ints, count: int) -> int:
    return int(chance(random) * count)
