"""What the symbols of a model stand for, with their values in the model that was built."""

from stsp.core.problems import Fleet, Problem
from stsp.formulations.instance import Instance
from stsp.formulations.registry import FORMULATIONS

_SUMS = (
    r"$\delta^+(i)$ and $\delta^-(i)$ are the arcs out of and into $i$, $\delta(i)$ is its edges, "
    r"and $x(\cdot)$ sums over them. $[\,\cdot\,]$ is 1 if true, and otherwise 0."
)
_DATA = {
    "tour": "An arc costs $c$.",
    "orienteering": "An arc costs $c$, a stop has prize $p$, and $U$ is the budget.",
    "profitable": "An arc costs $c$, a stop has prize $p$ and demand $q$, and $Q$ is the capacity.",
    "time_windows": "An arc costs $c$ and takes $t$. A stop has service time $s$ and window "
    "$[a, b]$.",
    "fleet": "An arc costs $c$ and takes $t$. A stop has demand $q$ and service time $s$. A "
    "vehicle has fixed cost $F$ and a shift that ends at $T$; $s_0$ is the loading time.",
}


def notation(problem: Problem, name: str, data: Instance) -> str:
    if isinstance(problem, Fleet):
        sets = "In a vehicle's block, 0 is its depot, $C$ holds the $m$ stops that it can reach, "
        return f"{sets}and $V$ the nodes of its graph. {_SUMS} {_DATA[problem.kind]}"
    if FORMULATIONS[name].on_paths:
        sets = (
            f"$V$ holds only the depot, which is node 0, and the places $C$ of the stops: "
            f"$n = {data.n}$. An arc is a cheapest path between two of them."
        )
    else:
        nodes = "nodes, which are junctions or turn states" if data.is_open else "junctions"
        count = len(data.customers) if problem.timed else data.m
        sets = (
            f"Node 0 is the depot. $C$ holds the $m = {count}$ stops, $V$ all $n = {data.n}$ "
            f"{nodes}, and $A$ the {data.arc_count:,} arcs."
        )
        sets += " The route ends at $e$." * data.is_open
        sets += " $S_i$ holds the turn states of stop $i$." * data.has_states
    extras = " $s_0$ is the loading time." * (problem.timed and problem.loading > 0)
    if problem.budget_for_service().any():
        extras = " Loading takes $s_0$ of it, and a stop's service $s_i$."
    return f"{sets} {_SUMS} {_DATA[problem.kind]}{extras}"
