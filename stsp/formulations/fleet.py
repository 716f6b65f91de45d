"""A fleet: one routing block for each vehicle, and rows that share the stops among them.

A block is the profitable tour's model without its objective, so it chooses stops within a capacity.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from stsp.core.problems import Fleet
from stsp.core.route import working_limit
from stsp.formulations.instance import Instance
from stsp.formulations.model import Model, Statement, total
from stsp.formulations.registry import Formulation


@dataclass(frozen=True)
class Vehicle:
    """One vehicle of a type, on a graph of its own."""

    type: int
    data: Instance
    # For each of its problem's stops, the fleet's.
    stops: Sequence[int]
    # Unless its route is closed: the free arc to its end that it takes if it is not used.
    stay: int | None


class _Block(Model):
    def objective(self, value: Any, *, maths: str, meaning: str) -> None:
        """The fleet has the objective."""


class FleetModel(Model):
    def __init__(self, fleet: Fleet, vehicles: Sequence[Vehicle], entry: Formulation) -> None:
        super().__init__(vehicles[0].data)
        self.fleet, self.vehicles, self.blocks = fleet, vehicles, list[Model]()
        for number, vehicle in enumerate(vehicles, 1):
            self.pyomo.add_component(f"vehicle{number}", block := pyo.Block())
            self.blocks.append(_Block(vehicle.data, block))
            entry.fill(self.blocks[-1])
        self._share_stops()
        self._limit_shifts()
        self.say(
            r"\text{For each vehicle } v\text{, with its index left out:}",
            "Its routing block follows, as built for the first vehicle. "
            "Q is its capacity, or the whole demand if that is less.",
        )
        self.statements += self.blocks[0].statements

    def owner_of(self, component: Any) -> Model:
        return next((one for one in self.blocks if one.pyomo is component.parent_block()), self)

    def _share_stops(self) -> None:
        vehicles, blocks, types = self.vehicles, self.blocks, self.fleet.vehicles
        each = self.index("v", range(len(vehicles)))
        stops = self.index("stop__", range(len(self.fleet.stops)))
        y = {
            (v, stop): blocks[v].pyomo.y[own]
            for v in each
            for own, stop in enumerate(vehicles[v].stops)
        }
        pairs = self.index("v_stop", y)
        u = self.variable(
            "u",
            each,
            whole=True,
            bounds=(0, 1),
            maths=r"u_v \in \{0,1\}",
            meaning="Whether vehicle v is used.",
        )
        fixed = total(types[vehicles[v].type].fixed_cost * u[v] for v in each)
        driving = sum(block.weighted(block.data.cost) for block in blocks)
        self.pyomo.objective = pyo.Objective(expr=fixed + driving)
        goal = r"\min \sum_v \big(F_v u_v + \sum_a c_a x^v_a\big)"
        self.statements.insert(0, Statement(goal, "The least fixed cost and driving, together."))

        @self.rows(
            stops,
            maths=r"\sum_v y^v_i = 1 \quad (i \in C)",
            meaning="One vehicle serves each stop.",
        )
        def served_once(i: int) -> Any:
            return total(y[v, i] for v in each if (v, i) in y) == 1

        @self.rows(pairs, maths=r"y^v_i \le u_v", meaning="A vehicle that serves a stop is used.")
        def used(v: int, i: int) -> Any:
            return y[v, i] <= u[v]

        @self.rows(
            self.index(
                "v_stop_", ((v, i) for v, i in y if v and vehicles[v - 1].type == vehicles[v].type)
            ),
            maths=r"y^v_i \le \sum_{j < i} y^{v-1}_j",
            meaning="Vehicles of one type go in order of their lowest stop, to break the symmetry.",
        )
        def in_turn(v: int, i: int) -> Any:
            return y[v, i] <= total(y[v - 1, j] for j in vehicles[v].stops if j < i)

        if open_ended := [v for v in each if vehicles[v].stay is not None]:

            @self.rows(
                self.index("v_", open_ended),
                maths=r"x^v_{0e} \le 1 - u_v",
                meaning="Only an unused vehicle takes the free arc from its start to its end e.",
            )
            def stays(v: int) -> Any:
                return blocks[v].pyomo.x[vehicles[v].stay] <= 1 - u[v]

    def _limit_shifts(self) -> None:
        horizons = [self.fleet.vehicles[vehicle.type].horizon for vehicle in self.vehicles]
        if not (limited := [v for v, horizon in enumerate(horizons) if horizon < math.inf]):
            return

        @self.rows(
            self.index("v__", limited),
            maths=r"\sum_a t_a x^v_a + \sum_i s_i y^v_i \le (T_v - s_0)\,u_v",
            meaning="Loading, driving and service fit the shift. With no windows, nobody waits.",
        )
        def shift(v: int) -> Any:
            block, left = self.blocks[v], working_limit(horizons[v]) - self.fleet.loading
            stops = block.data.problem.stops
            serving = total(stops[i].service * block.pyomo.y[i] for i in block.customers)
            return block.weighted(block.data.time) + serving <= left * self.pyomo.u[v]
