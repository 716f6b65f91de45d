import re
from collections import Counter
from dataclasses import replace

import pytest

from stsp import solve
from stsp.files.examples import paper_example
from stsp.maps.scene import BLUE, MAGENTA, ORANGE
from stsp.plan.itinerary import stretches
from stsp.teaching import conjectures, graphs, growth, pictures
from stsp.teaching.anatomy import Round, ViolatedCut, extra_variables, model_text, relaxation
from stsp.teaching.comparison import common_graph

VILLAGES = graphs.three_villages()
TOWN = graphs.case_on(graphs.town(), sorted(graphs.TOWN_STOPS))


def ends(graph, path):
    return graph.label(path[0])[0], graph.label(path[-1])[1]


def kept_at_nodes(graph, flows):
    kept = Counter()
    for path, amount in flows:
        tail, head = ends(graph, path)
        kept[tail] -= amount
        kept[head] += amount
    return {node: round(amount, 6) for node, amount in kept.items() if abs(amount) > 1e-6}


@pytest.mark.parametrize("name", ["scf", "ts1", "classical"])
def test_shaded_cuts_are_violated_by_the_amount_given(name):
    problem, graph = VILLAGES.problem, VILLAGES.problem.graph
    rounds = relaxation(problem, name, 60).rounds
    bound = solve(problem, formulation=name, assist="none", relax=True).bound
    assert rounds[-1].value == pytest.approx(bound)
    assert rounds[0].cuts
    assert bool(rounds[-1].cuts) == (name != "classical")
    for state in rounds:
        cost = sum(graph.cost[list(path)].sum() * amount for path, amount in state.driven)
        assert cost == pytest.approx(state.value)
        for cut in state.cuts:
            inside = set(cut.node_ids.tolist())
            crossing = [(*ends(graph, path), amount) for path, amount in state.driven]
            entering = sum(x for tail, head, x in crossing if head in inside and tail not in inside)
            assert cut.entering == pytest.approx(entering, abs=1e-6)
            assert entering < cut.needed == 1
            assert problem.depot not in inside
            assert inside & {stop.node for stop in problem.stops}
            scene = pictures.relaxation_scene(VILLAGES, None, state, [cut])
            assert sum(marker.kind == "shade" for marker in scene.markers) == len(inside)


def test_each_direction_has_its_own_line_and_label():
    twin = int(VILLAGES.network.twin[0])
    state = Round(value=0, driven=[((0,), 0.25), ((twin,), 1)], cuts=[])
    there, back = pictures.relaxation_scene(VILLAGES, None, state, []).lines
    assert [(line.colour, line.label) for line in (there, back)] == [(ORANGE, "0.25"), (BLUE, "1")]
    assert there.points == back.points[::-1]
    assert there.lane
    assert back.lane


@pytest.mark.parametrize("name", ["scf", "scf-strong", "ts1", "tsp-mtz"])
@pytest.mark.parametrize("on_streets", [False, True])
def test_a_cuts_words_add_up_the_labels_on_the_map(name, on_streets):
    case = paper_example("tour") if on_streets else VILLAGES
    reduced = common_graph(case.problem, "paths", 60).reduced
    state = relaxation(reduced.problem, name, 60).rounds[-1]
    cut = replace(state.cuts[0], node_ids=state.cuts[0].node_ids[:0])
    lines = pictures.relaxation_scene(case, reduced.paths, state, [cut]).lines
    labels = [float(line.label) for line in lines if line.colour == MAGENTA]
    said = re.search(r"([\d.]+) of a van", pictures.cut_in_words(cut))
    assert sum(labels) == pytest.approx(float(said[1]) if said else 0, abs=0.006 * len(labels))


def test_a_cut_of_an_edge_model_counts_crossings_as_its_map_does():
    cut = ViolatedCut(VILLAGES.problem.graph.ids[:0], 0.11, 1, [((0,), 0.11)])
    driven = [((0,), 0.11), ((int(VILLAGES.network.twin[0]),), 0.11)]
    state = Round(0, driven, [cut], undirected=True)
    (line,) = pictures.relaxation_scene(VILLAGES, None, state, [cut]).lines
    assert line.label == "0.22"
    words = pictures.cut_in_words(cut, undirected=True)
    assert re.findall(r"\d(?:\.\d+)?", words) == ["0.22", "2", "1.78"]


def test_served_partly_served_and_skipped_stops_look_different():
    scene = pictures.lettered(TOWN, {0: 1, 1: 0.4, 2: 0})
    served, partly, skipped = scene.markers[1:4]
    assert len({(one.kind, one.colour) for one in (served, partly, skipped)}) == 3
    assert (skipped.kind, [note.text for note in scene.notes]) == ("skipped", ["y = 0.4"])
    assert [key.text for key in scene.legend] == ["Served", "In part", "Left out"]


def test_the_n_of_mtz_counts_the_depot_and_the_stops_but_no_junction():
    text = model_text(TOWN.problem, "tsp-mtz", 60)
    assert "$n = 5$" in text.notation
    positions = re.findall(r"<= *u\(.*<= *(\d+)", text.lp_file.decode())
    assert positions == ["4"] * 4
    assert "$n = 14$" in model_text(TOWN.problem, "scf", 60).notation


def test_an_edge_model_is_drawn_by_its_edges():
    tour = relaxation(VILLAGES.problem, "classical", 60).rounds[-1]
    lines = pictures.relaxation_scene(VILLAGES, None, tour, []).lines
    assert {(line.colour, line.tip) for line in lines} == {(BLUE, "x = 1")}


def test_the_single_flow_drops_one_parcel_at_each_stop():
    flow = extra_variables(TOWN.problem, "scf", 60).layers[None]
    assert kept_at_nodes(TOWN.problem.graph, flow) == {0: -4} | dict.fromkeys(graphs.TOWN_STOPS, 1)


def test_each_commodity_goes_to_its_own_stop_along_the_route():
    found = extra_variables(TOWN.problem, "mcf", 60)
    assert len(found.layers) == 4
    for stop, flow in found.layers.items():
        assert kept_at_nodes(TOWN.problem.graph, flow) == {0: -1, TOWN.problem.stops[stop].node: 1}
        assert dict(flow).keys() <= dict(found.driven).keys()


def test_stages_follow_one_another():
    problem = graphs.one_way_loops(two_way=False).problem
    layers = extra_variables(problem, "ts2", 60).layers
    steps = [ends(problem.graph, path) for stage in sorted(layers) for path, _ in layers[stage]]
    assert len(steps) == len(layers) == solve(problem).objective
    assert [tail for tail, _ in steps] == [0, *(head for _, head in steps[:-1])]


def test_tallies_come_from_the_lp_bounds():
    trials = conjectures.trials(1, 12, two_way=True)
    failing = {
        str(claim): conjectures.counterexamples(claim, trials) for claim in conjectures.CLAIMS
    }
    assert not failing["scf ≤ scf-strong"] + failing["scf-strong ≤ classical"]
    assert not failing["mcf = classical"]
    refuted = [trial for trial in trials if trial.bounds["scf-strong"] > trial.bounds["ts1"] + 1e-4]
    assert len(failing["scf-strong ≤ ts1"]) == len(refuted) > 0
    for name, bound in refuted[0].bounds.items():
        assert relaxation(refuted[0].problem, name, 60).rounds[-1].value == pytest.approx(bound)


def test_mcf_grows_faster_and_stays_stronger():
    *_, scf, mcf = records = growth.growth(paper_example("tour").problem, 8)
    assert mcf["variables"] > 4 * scf["variables"] == 4 * records[0]["variables"]
    assert scf["strength"] < mcf["strength"] <= 100 + 1e-6


def test_the_lessons_graphs_show_what_their_words_say():
    def most_uses(case):
        return max(one.count for one in stretches(case.network, solve(case.problem).route))

    assert [most_uses(graphs.back_and_forth(windows=on)) for on in (True, False)] == [4, 2]
    costs = [solve(graphs.lane_or_bypass(deadline).problem).objective for deadline in (3, 4, 10)]
    assert costs == [None, 13, 8]


@pytest.mark.parametrize(
    ("kind", "name"), [("orienteering", "scf-strong"), ("time_windows", "legs")]
)
def test_every_block_of_rows_has_its_maths(kind, name):
    text = model_text(
        common_graph(paper_example(kind).problem, "paths", 60).reduced.problem, name, 60
    )
    rows = text.lp_file.decode().partition("\nst\n")[2].splitlines()
    blocks = {row.split(":")[0].split("(")[0] for row in rows if ":" in row}
    assert 3 < len(blocks) < len(text.statements)
    assert all(maths and meaning.endswith(".") for maths, meaning in text.statements)
