import itertools
import re
from collections import Counter
from pathlib import Path

import pytest
import shapely
from playwright.sync_api import expect

from stsp import solve
from stsp.files.examples import example
from stsp.files.scenario_file import read_scenario, write_scenario
from stsp.plan import figures
from stsp.plan.case import build_case
from stsp.plan.itinerary import runs

STREETS = [(60.1690, 24.9490), (60.1668, 24.9440), (60.1700, 24.9420), (60.1655, 24.9470)]


def plan_of(user):
    return build_case(*read_scenario(user.save(), "scenario.json"))


def drawn_counts(user):
    script = "[...document.querySelectorAll('path.line')].map((line) => +line.dataset.count)"
    return Counter(user.on_map(script))


def view_of(user):
    return user.on_map("[stsp.map.getBounds().getNorthWest(), stsp.map.getZoom()]")


def test_opens_on_a_solved_sample(user):
    user.sees("Click a street to add a stop.")
    expect(user.map.get_by_text("OpenStreetMap")).to_be_visible()
    expect(user.map.locator(".count", has_text="×3")).to_be_visible()
    frame = user.page.locator("iframe[title=Map]").bounding_box()
    assert frame["y"] + frame["height"] <= 768
    assert frame["height"] > 550


def test_clicked_stops_are_solved_and_drawn_with_their_multiplicities(user):
    view = view_of(user)
    user.clear()
    user.formulation("scf")
    for place in STREETS:
        user.click_at(*place)
    expect(user.pins()).to_have_count(4)
    user.sees("Not solved yet")
    assert not drawn_counts(user)
    user.press("Solve")
    user.solved(4, by="scf")

    case = plan_of(user)
    clicked = [(stop.lat, stop.lon) for stop in case.scenario.stops]
    assert clicked == [pytest.approx(place, abs=1e-4) for place in STREETS]
    result = solve(case.problem, formulation="scf")
    expected = Counter(run.count for run in runs(case.network, result.route))
    assert drawn_counts(user) == expected
    assert expected[2] > 0
    expect(user.verdict).to_contain_text(figures.distance(result.objective))
    assert view_of(user) == view

    user.click_at(60.1712, 24.9500)
    user.sees("Not solved yet")
    assert not drawn_counts(user)


def test_quick_clicks_drags_removal_and_undo(user):
    user.clear()
    expect(user.pins()).to_have_count(0)
    left, top = user.pixel(60.1700, 24.9420)
    for step in range(8):
        user.page.mouse.click(left + 34 * step, top + 22 * step)
    user.solved(8)

    user.page.mouse.click(left, top)
    user.map.get_by_role("button", name="Remove").click()
    user.solved(7)
    user.press("Undo")
    user.solved(8)

    user.page.mouse.move(left, top)
    user.page.mouse.down()
    user.page.mouse.move(*user.pixel(*STREETS[1]), steps=5)
    user.page.mouse.up()
    user.map.get_by_role("button", name="Set the depot").click()
    user.click_at(*STREETS[3])
    user.solved(8)
    scenario = plan_of(user).scenario
    assert (scenario.stops[0].lat, scenario.stops[0].lon) == pytest.approx(STREETS[1], abs=1e-4)
    assert (scenario.depot.lat, scenario.depot.lon) == pytest.approx(STREETS[3], abs=1e-4)


def test_a_click_on_the_tour_survives_a_redraw(user):
    label = user.map.locator(".count", has_text="×3").bounding_box()
    user.page.mouse.move(label["x"] + label["width"] / 2, label["y"] + label["height"] / 2)
    user.page.mouse.down()
    user.on_map("stsp.show({ lines: [], markers: [], legend: [] }, given)", [{"id": "stop"}])
    user.page.mouse.up()
    user.solved(10)


def test_stops_come_and_go_without_a_mouse(user):
    user.map.locator(".leaflet-container").focus()
    user.page.keyboard.press("Enter")
    user.solved(10)
    user.map.get_by_label(re.compile("^Stop J")).focus()
    user.page.keyboard.press("Delete")
    user.solved(9)


def test_a_click_selects_a_stop_with_its_row_and_the_table_edits_it(user):
    rows = user.rows("Stops")
    expect(rows.locator("[data-column=order]")).to_have_text(list("123456789"))
    rows.nth(1).locator("[data-column=arrival]").click()
    expect(user.map.locator(".selected")).to_have_text("2")
    user.pins().filter(has_text="8").click()
    expect(rows.nth(7)).to_have_attribute("aria-selected", "true")
    name = rows.nth(7).locator("[data-column=name]").inner_text()
    expect(user.map.locator(".card")).to_contain_text(name)
    user.map.get_by_role("button", name="Switch off").click()
    expect(user.pins("off")).to_have_count(1)
    user.solved(8)
    assert [stop.name for stop in plan_of(user).scenario.stops if not stop.active] == [name]
    user.page.get_by_label(f"On: {name}").check()
    user.solved(9)

    user.type_in(rows.first, "service", "soon")
    user.sees("“soon” is not a number.")
    expect(rows.first.locator("[data-column=service]")).to_have_text("3")
    user.type_in(rows.first, "service", "33")
    expect(user.verdict).to_contain_text("1 h 12 min")


def test_the_table_keeps_its_place_and_an_error_goes_with_its_cause(user):
    user.example("Manhattan")
    user.solved(25)
    frame = user.page.locator(".grid")
    frame.evaluate("(grid) => { grid.scrollTop = 300 }")
    user.type_in(user.rows("Stops").nth(14), "name", "Renamed")
    expect(user.map.get_by_label(re.compile("^Renamed"))).to_be_attached()
    assert frame.evaluate("(grid) => grid.scrollTop") == 300

    user.formulation("ts1")
    user.press("None", "radio")
    user.press("Solve")
    expect(user.verdict.get_by_test_id("stAlert")).to_contain_text("variables")
    expect(user.verdict).not_to_contain_text("STSP_")
    user.formulation("auto")
    user.solved(25)
    expect(user.verdict.get_by_test_id("stAlert")).to_have_count(0)


def test_a_tour_marks_the_stops_that_it_makes_late(user):
    user.example("Time windows")
    user.solved(7)
    user.choose("Problem", "Tour")
    expect(user.pins("late").first).to_be_visible()
    expect(user.page.locator(".grid tr.alarm")).to_have_count(user.pins("late").count())
    user.press("Use Time windows")
    user.solved(7)


def test_a_plan_outlives_an_example_and_a_reload(user):
    user.click_at(*STREETS[0])
    user.solved(10)
    user.press("Plans")
    user.fill("Name of this plan", "*Monday*")
    user.press("Close")
    user.example("Time windows")
    user.solved(7)
    user.page.reload()
    user.solved(7)
    user.press("Plans")
    user.sees("*Monday*")
    user.sees("Tour, 10 stops")
    user.press("Open")
    user.solved(10)


def test_on_a_phone_the_route_fills_the_map_and_no_control_covers_another(visit):
    user = visit(viewport={"width": 390, "height": 844})
    user.solved(9)
    tops = [pin.bounding_box()["y"] for pin in user.pins().all()]
    assert max(tops) - min(tops) > 200
    controls = user.page.locator("[data-testid=stMain] button:not(.grid *):visible").all()
    controls += user.map.locator(".leaflet-control, .strip").filter(visible=True).all()
    boxes = [shapely.box(*corners(one.bounding_box())) for one in controls]
    assert len(boxes) > 10
    assert max(box.bounds[2] for box in boxes) <= 390
    assert max(a.intersection(b).area for a, b in itertools.combinations(boxes, 2)) < 1


def corners(box):
    return box["x"], box["y"], box["x"] + box["width"], box["y"] + box["height"]


@pytest.mark.parametrize(
    ("title", "name", "formulation", "shown"),
    [
        ("Orienteering", "orienteering", "scf-strong", "Budget used"),
        ("Profitable tour", "profitable", "mcf", "Load:"),
        ("Time windows", "time_windows", "legs", "Timeline"),
    ],
)
def test_each_other_problem(user, title, name, formulation, shown):
    case = example(name)
    result = solve(case.problem)
    user.example(title)
    user.solved(len(result.served))
    user.formulation(formulation)
    user.press("Solve")
    user.solved(by=formulation)
    expect(user.verdict).to_contain_text(figures.objective(case, result.objective))
    expect(user.pins("skipped")).to_have_count(len(result.skipped))
    user.sees(shown)


def test_stop_keeps_the_best_tour(user):
    user.example("Manhattan")
    user.solved(25)
    user.press("Add stops")
    user.fill("How many", 300)
    user.press("Add at random")
    user.page.keyboard.press("Escape")
    expect(user.verdict).to_contain_text("gap")
    user.press("Stop")
    expect(user.verdict).to_contain_text("Not proved, gap")
    assert drawn_counts(user)[1] > 100
    kept = user.verdict.inner_text()
    user.press("Undo")
    user.solved(25)
    user.press("Redo")
    expect(user.verdict).to_have_text(kept, use_inner_text=True)


def test_what_if_and_pinning(user):
    user.press("What if", "tab")
    user.sees(re.compile(r"Your order, as listed, is \d+% longer"))
    user.press("Price each customer")
    expect(user.pins().filter(has_text=re.compile(" k?m"))).to_have_count(9)
    # From afar, only the dearest customer keeps its figure.
    user.on_map("void stsp.map.setZoom(9, { animate: false })")
    expect(user.pins("stop.dot")).to_have_count(8)
    user.on_map("stsp.fit()")
    user.press("Compare", "tab")
    user.press("Pin this result")
    user.sees("Both routes use the same streets equally often.")
    user.map.get_by_label(re.compile("^Café")).locator(".pin").click()
    user.map.get_by_role("button", name="Remove").click()
    expect(user.map.get_by_text("More in the plan now")).to_be_visible()
    expect(user.page.get_by_test_id("stDataFrame")).to_have_count(2)


def test_vehicle_and_streets(user):
    legal = solve(plan_of(user).problem).objective
    user.press("Vehicle and streets")
    user.press("Anywhere", "radio")
    user.press("The last stop", "radio")
    user.page.keyboard.press("Escape")
    user.solved(9)
    freer = solve(plan_of(user).problem).objective
    assert freer < legal
    expect(user.verdict).to_contain_text(figures.distance(freer))


def test_a_street_is_closed_compared_saved_and_reopened(user):
    user.press("Compare", "tab")
    user.press("Pin this result")
    before = plan_of(user)
    route = solve(before.problem).route
    twice = next(run for run in runs(before.network, route) if run.count == 2)
    user.map.get_by_role("button", name="Close a street").click()
    user.click_at(*twice.points[:2].mean(axis=0)[::-1].tolist())
    expect(user.pins("closure")).to_have_count(1)
    expect(user.page.get_by_test_id("stDataFrame")).to_have_count(2)
    assert solve(plan_of(user).problem).objective != pytest.approx(route.objective)
    user.press("Undo")
    expect(user.pins("closure")).to_have_count(0)
    user.sees("Both routes use the same streets equally often.")


def test_bans_show_when_zoomed_in(user):
    expect(user.map.locator(".pin.ban")).to_have_count(0)
    user.on_map("void stsp.map.setView([60.1695, 24.94], 17, { animate: false })")
    user.map.locator(".pin.ban").first.hover(force=True)
    expect(user.map.locator(".tip")).to_contain_text("Banned turn")


def test_a_plan_of_format_1_offers_the_real_rules(user):
    user.open_scenario(
        "old.json", (Path(__file__).parents[1] / "releases/first/tour.json").read_bytes()
    )
    expect(user.verdict).to_contain_text("6.20 km")
    user.press("Use the real rules")
    expect(user.verdict).to_contain_text("7.03 km")


def test_a_day_that_cannot_be_done_shows_the_most_of_it(user):
    case = example("time_windows")
    user.open_scenario(
        "short.json", write_scenario(case.scenario.changed(horizon=2400), case.streets)
    )
    expect(user.verdict).to_contain_text("Proved infeasible")
    user.sees(re.compile(r"serves \d of 7 stops\. Left over:"))
    expect(user.pins("conflict").first).to_be_visible()
    assert drawn_counts(user)[1] > 0
    user.page.get_by_role("button", name="Be back by").click()
    user.solved(7)
