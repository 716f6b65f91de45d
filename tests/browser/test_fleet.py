import json
import re

from playwright.sync_api import expect

from stsp.files.examples import example
from stsp.files.scenario_file import write_scenario


def test_a_fleet_is_planned_and_two_depots_are_chosen(user):
    case = example("fleet")
    few = case.scenario.changed(stops=case.scenario.stops[:9])
    user.open_scenario("fleet.json", write_scenario(few, case.streets))
    user.solved(9)
    (vans,) = user.rows("Types of vehicle").all()
    user.type_in(vans, "count", "2")
    user.type_in(vans, "capacity", "16")
    user.sees(re.compile(r"serves \d of 9 stops.*With one more vehicle, all are served"))
    user.press("Add that vehicle")
    user.solved(9)
    routes = user.rows("Vehicles")
    expect(routes).to_have_count(3)

    own = int(routes.nth(1).locator("[data-column=Stops]").inner_text())
    routes.nth(1).click()
    user.solved(own)
    user.press("Timeline", "tab")
    expect(user.page.locator(".timeline .service")).to_have_count(own)
    assert user.save("Route for a GPS (GPX)").count(b"<wpt") == own + 1
    user.page.get_by_role("button", name="Show all").click()
    expect(user.page.locator(".timeline .driving")).to_have_count(3)

    user.page.get_by_role("link", name="Depots").click()
    user.fill("How many", 3)
    user.press("Propose 3 candidates")
    user.sees(re.compile(r"Site . is best"))
    best = user.rows("Depots").first
    name = best.locator("[data-column=name]").inner_text()
    user.type_in(best, "opening", "100")
    expect(user.rows("Depots").last).to_contain_text(name)
    user.type_in(user.rows("Depots").last, "opening", "")

    user.press("Several depots", "tab")
    user.sees("2 depots save")
    expect(user.pins("depot")).to_have_count(2)
    total = user.page.get_by_role("combobox", name="The best sets").input_value().split(":")[0]
    user.press("Adopt these depots")
    user.page.get_by_role("link", name="Plan").click()
    user.solved(9)
    expect(user.pins("depot")).to_have_count(2)
    expect(user.page.get_by_test_id("stMetricValue").first).to_have_text(total)
    assert sum(one.get("count", 1) for one in json.loads(user.save())["vehicles"]) == 3
