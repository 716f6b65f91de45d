"""The one list of formulations. Reading it does not import Pyomo."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from stsp.core.errors import InputError
from stsp.core.problems import Kind
from stsp.formulations.instance import Instance

if TYPE_CHECKING:
    from stsp.formulations.model import Model

AUTO = "auto"
_TOUR: tuple[Kind, ...] = ("tour",)
_THREE: tuple[Kind, ...] = ("tour", "orienteering", "profitable")
_FLOWS: tuple[Kind, ...] = (*_THREE, "fleet")
_WINDOWS: tuple[Kind, ...] = ("time_windows",)


@dataclass(frozen=True)
class Formulation:
    name: str
    title: str
    problems: tuple[Kind, ...]
    # `module.function` in this package. The function adds its rows to an empty Model.
    builder: str
    # About how many variables the model has for each arc.
    per_arc: Callable[[Instance], int]
    # Built on the cheapest paths between stops, not on the streets.
    on_paths: bool = False
    # On the paths between a city's stops, it takes a few seconds up to this many stops times
    # arcs, and this many variables.
    quick_size: int = 12_000
    quick_variables: int = 20_000

    def build(self, data: Instance) -> "Model":
        from stsp.formulations.model import Model

        model = Model(data)
        self.fill(model)
        return model

    def fill(self, model: "Model") -> None:
        module, function = self.builder.split(".")
        getattr(import_module(f"{__package__}.{module}"), function)(model)


# fmt: off
FORMULATIONS = {entry.name: entry for entry in (
    Formulation("classical", "Connectivity cuts", _THREE, "classical.classical", lambda d: 1),
    Formulation("scf", "Single-commodity flow", _FLOWS, "single_commodity.scf", lambda d: 2),
    Formulation("scf-strong", "Strengthened single-commodity flow", ("tour", "orienteering"),
                "single_commodity.scf_strong", lambda d: 2),
    Formulation("mcf", "Multi-commodity flow", _FLOWS, "multi_commodity.mcf", lambda d: d.m + 1),
    Formulation("ts1", "Time-staged", _THREE, "time_staged.ts1",
                lambda d: d.stages(reduced=False), quick_variables=5_000),
    Formulation("ts2", "Time-staged, fewer stages", _THREE, "time_staged.ts2",
                lambda d: d.stages(reduced=True), quick_variables=5_000),
    Formulation("legs", "Legs, one clock each", _WINDOWS, "legs.legs",
                lambda d: len(d.customers) + 1, quick_size=2_000),
    Formulation("legs-arc-clocks", "Legs, a clock on each arc", _WINDOWS, "legs.legs_arc_clocks",
                lambda d: 2 * len(d.customers) + 2, quick_size=1_000),
    Formulation("tsp-dfj", "Standard TSP, subtour cuts", _TOUR, "standard_tsp.dfj",
                lambda d: 1, on_paths=True, quick_size=100_000),
    Formulation("tsp-mtz", "Standard TSP, positions", _TOUR, "standard_tsp.mtz",
                lambda d: 1, on_paths=True, quick_size=100_000),
    Formulation("tsp-ts", "Standard TSP, time-staged", _TOUR, "standard_tsp.time_staged",
                lambda d: max(1, d.m - 1), on_paths=True),
    Formulation("tsp-scf", "Standard TSP, single-commodity flow", _TOUR, "standard_tsp.scf",
                lambda d: 2, on_paths=True, quick_size=50_000),
    Formulation("tsp-mcf", "Standard TSP, multi-commodity flow", _TOUR, "standard_tsp.mcf",
                lambda d: d.m + 1, on_paths=True),
)}
# fmt: on


def formulations_for(kind: Kind) -> list[str]:
    return [name for name, entry in FORMULATIONS.items() if kind in entry.problems]


def require_formulation(name: str, kind: Kind) -> Formulation:
    if name not in (fitting := formulations_for(kind)):
        fault = f"does not model the problem “{kind}”" if name in FORMULATIONS else "is not known"
        raise InputError(
            f"The formulation “{name}” {fault}. Choose from: {', '.join([AUTO, *fitting])}."
        )
    return FORMULATIONS[name]
