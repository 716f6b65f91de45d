"""Figures that a problem needs and the user has not given. They stay marked as examples."""

from stsp.plan.scenario import DEFAULT_DEMAND, DEFAULT_PRIZE, ExampleField, Scenario

_EACH = {"prize": DEFAULT_PRIZE, "demand": DEFAULT_DEMAND}
_WORDS: dict[ExampleField, str] = {
    "prize": f"the prize of {DEFAULT_PRIZE:g}",
    "demand": f"the load of {DEFAULT_DEMAND:g}",
    "budget": "the budget",
    "capacity": "the capacity",
    "per_km": "the money per km",
    "vehicles": "the vehicles",
}


def with_examples_kept(old: Scenario, new: Scenario) -> Scenario:
    """After an edit: a figure that the user has changed is an example no more."""

    def is_example(name: ExampleField) -> bool:
        if name in _EACH:
            return any(getattr(stop, name) == _EACH[name] for stop in new.stops)
        return name not in old.examples or getattr(new, name) == getattr(old, name)

    kept = tuple(filter(is_example, new.examples))
    return new if kept == new.examples else new.model_copy(update={"examples": kept})


def example_warnings(scenario: Scenario) -> list[str]:
    kind = scenario.problem_type
    used = {*kind.stop_fields, kind.limit_name, "per_km" * scenario.counts_money}
    used.add("vehicles" * (scenario.problem == "fleet"))
    if not (named := [_WORDS[name] for name in scenario.examples if name in used]):
        return []
    return [f"These are only examples, so type your own: {', '.join(named)}."]
