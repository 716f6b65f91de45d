"""Optimal tours on real street networks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.core.problems import (
    Fleet,
    Orienteering,
    Problem,
    Profitable,
    Stop,
    TimeWindows,
    Tour,
    VehicleType,
)
from stsp.core.result import Result

if TYPE_CHECKING:
    from stsp.api import load, solve

__all__ = [
    "Fleet",
    "Graph",
    "InputError",
    "Orienteering",
    "Problem",
    "Profitable",
    "Result",
    "Stop",
    "TimeWindows",
    "Tour",
    "VehicleType",
    "load",
    "solve",
]


def __getattr__(name: str) -> Any:
    # Every module of the package imports this one, and most need neither solvers nor readers.
    if name in ("load", "solve"):
        return getattr(import_module("stsp.api"), name)
    raise AttributeError(f"module 'stsp' has no attribute {name!r}")
