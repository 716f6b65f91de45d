"""A plan's candidate depots: their names and costs, and what a ranking of them comes to."""

from collections.abc import Sequence

from stsp.core.fleet import FleetPlan, as_hint
from stsp.core.letters import letters
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.plan.scenario import Place, Scenario
from stsp.studies.ranking import CURRENT, NEGLIGIBLE, Ranked, Sites, better_site, margin_for
from stsp.studies.sharing import Spread


def site_at(scenario: Scenario, key: int) -> Place:
    return scenario.depot if key == CURRENT else scenario.candidates[key]


def site_name(scenario: Scenario, key: int) -> str:
    return (
        "Current depot"
        if key == CURRENT
        else site_at(scenario, key).name or f"Site {letters(key + 1)}"
    )


def set_name(scenario: Scenario, sites: Sites) -> str:
    return " + ".join(site_name(scenario, key) for key in sites)


def site_nodes(case: Case) -> dict[int, int]:
    """The case must have been built with its candidates."""
    return {CURRENT: case.problem.depot, **dict(enumerate(case.candidates))}


def opening_costs(scenario: Scenario) -> dict[int, float]:
    keys = range(CURRENT, len(scenario.candidates))
    return {key: site_at(scenario, key).opening_cost for key in keys}


def advice(case: Case, ranked: Sequence[Ranked], noise: float) -> tuple[str, str]:
    """What to do, in a few words, and why."""
    best = ranked[0]
    if best.total is None:
        return "No site serves every stop.", "None of the solves found a full answer."
    margin = margin_for(best.total, noise)
    why = "the search's own noise" if noise > NEGLIGIBLE * abs(best.total) else f"{NEGLIGIBLE:.0%}"
    equal = f"Sites within {figures.objective(case, margin)} ({why}) count as equal."
    if (move := better_site(ranked, noise)) is None:
        if best.candidate == CURRENT or not best.difference:
            return "Keep your depot.", f"No candidate does better. {equal}"
        little = figures.objective(case, abs(best.difference))
        return "Keep your depot.", f"The best candidate gains only {little}. {equal}"
    name, ties = site_name(case.scenario, move.candidate), sum(r.place == 1 for r in ranked) - 1
    also = f" {ties} other{' is' if ties == 1 else 's are'} as good." * bool(ties)
    if move.difference is None:
        return f"{name} is best.", f"No full answer was found from your depot.{also} {equal}"
    gain, current = abs(move.difference), abs(best.total - move.difference)
    share = f" ({gain / current:.1%})" if current else ""
    return f"{name} is best.", f"It gains {figures.objective(case, gain)}{share}.{also} {equal}"


def set_advice(
    case: Case, size: int, total: float, singles: Sequence[Ranked], noise: float
) -> tuple[str, str]:
    """The same for `size` depots at this total, against the best single one."""
    if (alone := singles[0].total) is None:
        return f"{size} depots serve every stop.", "No plan was found that does so from one."
    gain, shown = alone - total, figures.objective(case, abs(alone - total))
    if gain > margin_for(alone, noise):
        return f"{size} depots save {shown}.", f"That is {gain / alone:.1%} of the best single one."
    if gain < -margin_for(alone, noise):
        return "One depot is better.", f"The best {size} cost {shown} more than the best one."
    return "One depot is enough.", f"The best {size} differ from the best one by only {shown}."


def with_depots_adopted(case: Case, sites: Sites, shared: Spread, plan: FleetPlan) -> Scenario:
    """The vehicles are shared among these sites as the plan has them, and keep their routes."""
    scenario, used = case.scenario, [route.vehicle for route in plan.routes]
    places = [site_at(scenario, key) for key in sites]
    starts = (shared.origins[vehicle][1] for vehicle in used)
    # The first site in use becomes the plan's depot, and gets the spare vehicles.
    home, vehicles = min((site for site in starts if site is not None), default=0), {}
    for number, (vehicle, site) in enumerate(shared.origins):
        one, count = scenario.vehicles[vehicle], used.count(number)
        if site == home:
            count += one.count - sum(shared.origins[n][0] == vehicle for n in used)
        if site is None:
            vehicles[number] = one
        elif count:
            where = places[site].name or site_name(scenario, sites[site])
            name = f"{where} {scenario.type_name(vehicle).lower()}"
            depot = None if site == home else places[site]
            vehicles[number] = one.changed(name=name, count=count, depot=depot)
    order = as_hint(
        (list(vehicles).index(route.vehicle), [case.listed[stop] for stop in route.order])
        for route in plan.routes
    )
    former = (
        scenario.depot.changed(name="Former depot")
        if scenario.depot.name in ("", "Depot")
        else scenario.depot
    )
    rest = [one for key, one in enumerate(scenario.candidates) if key not in sites]
    return scenario.changed(
        depot=places[home],
        vehicles=list(vehicles.values()),
        candidates=rest + [former] * (CURRENT not in sites),
        order=order,
    )
