"""Every method against brute force, at length: `python -m tests.fuzz COUNT [FIRST SEED]`.

Seeds from a million on have turn rules and open ends, and from two million on are fleets.
"""

import random
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from stsp import InputError
from stsp.core.result import ASSIST_TITLES
from stsp.formulations.registry import formulations_for
from stsp.solving.solve import run
from tests.brute_force import KINDS, optimum
from tests.instances import dense_problem, extreme_problem, random_fleet, random_problem, with_turns

FIRST_WITH_TURNS, FIRST_FLEET = 1_000_000, 2_000_000


def judged(problem, expected, **options):
    """“proved”, “not proved” or “refused”. Anything untrue fails an assertion."""
    seen, sense = [], -1 if problem.maximises else 1
    try:
        result = run(problem, report=seen.append, **options)
    except InputError:
        return "refused"
    assert not any("failed" in note for note in result.notes), result.notes
    if expected is None:
        assert result.status in ("infeasible", "unknown"), result
        return "proved" if result.status == "infeasible" else "not proved"
    assert result.status != "infeasible"
    slack = 1e-6 * abs(expected) + 1e-15 * problem.values("prize").sum() * problem.maximises
    for one in (*seen, result):
        assert one.bound is None or sense * (one.bound - expected) <= slack, (one, expected)
        assert one.status != "optimal" or abs(one.objective - expected) <= slack, (one, expected)
    return "proved" if result.status == "optimal" else "not proved"


def trial(seed):
    """`auto` with and without heuristics, and one named model, on one instance."""
    warnings.simplefilter("error")
    rng = random.Random(seed)
    kind, family = rng.choice(KINDS), rng.choice(["sparse", "dense", "ties", "extreme", "extreme"])
    name = rng.choice(formulations_for(kind))
    # The staged and the leg models take seconds on a complete graph of seven.
    largest = 5 if name.startswith(("ts1", "ts2", "legs")) else 7
    if seed >= FIRST_FLEET:
        family, kind, name = "fleet", "fleet", rng.choice(formulations_for("fleet"))
        problem = random_fleet(seed, size=rng.randint(4, 7))
    elif seed >= FIRST_WITH_TURNS:
        family = "turns"
        dense = dense_problem(kind, seed, size=rng.randint(3, 5))
        problem = with_turns(
            rng.choice([dense, *[random_problem(kind, seed, most_stops=5)] * 2]), seed
        )
    elif family in ("dense", "ties"):
        dearest = 60 if family == "dense" else 4
        problem = dense_problem(kind, seed, size=rng.randint(4, largest), dearest=dearest)
    else:
        make = random_problem if family == "sparse" else extreme_problem
        problem = make(kind, seed, most_nodes=7, most_stops=5)
    named = {
        "formulation": name,
        "assist": rng.choice([None, *ASSIST_TITLES]),
    }
    expected, outcomes = optimum(problem), []
    for options in ({}, {"heuristics": False}, named | {"heuristics": rng.random() < 0.5}):
        try:
            outcome = judged(problem, expected, time_limit=20, **options)
        except Exception as error:
            print(f"WRONG: seed {seed}, {family} {kind}, {options}: {error!r}", flush=True)
            outcome = "WRONG"
        outcomes.append((family, "named" if "formulation" in options else "auto", outcome))
    return outcomes


if __name__ == "__main__":
    count, first = (*map(int, sys.argv[1:]), 0)[:2]
    with ProcessPoolExecutor() as pool:
        trials = pool.map(trial, range(first, first + count), chunksize=20)
        tally = Counter(outcome for outcomes in trials for outcome in outcomes)
    for outcome, times in sorted(tally.items()):
        print(*outcome, times)
    sys.exit(any(outcome == "WRONG" for *_, outcome in tally))
