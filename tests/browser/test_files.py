import json
import random
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.files.instances.samples import TSP
from tests.files.stops.test_stop_lists import workbook
from tests.streets.services import SILENCE, grid, match

CASES = Path(__file__).parents[1] / "cases"
AWKWARD = ["<b>x</b>", "${x}", "{{ 7*7 }}", "{{", "[a](b)", "=1+1", "</script><i>y</i>"]
CUSTOMERS = """My customers;;
Name;Breite;Länge
Lager;60,1662;24,9385
Bäckerei;60,1677;24,9472
Blumen;60,1717;24,9492
Café;60,1700;24,9420
""".encode("cp1252")


def test_from_upload_to_depots_to_download_reload_and_reopening(user, visit):
    user.press("Import")
    user.upload("customers.csv", CUSTOMERS)
    user.press("Import 4 rows")
    user.solved(3)

    user.page.get_by_role("link", name="Depots").click()
    user.press("Propose 12 candidates")
    user.sees("This order is proved")
    expect(user.pins("candidate").filter(has_text=re.compile(r"\d"))).to_have_count(12)
    user.page.get_by_role("button", name="Adopt Site").click()
    user.settled()
    user.page.get_by_role("link", name="Plan").click()
    user.solved(3)
    figures = user.page.get_by_test_id("stMetricValue").all_inner_texts()
    saved = user.save()
    assert json.loads(saved)["depot"]["name"].startswith("Site")
    assert "Bäckerei" in user.save("Itinerary (CSV)").decode("utf-8-sig")

    user.page.reload()
    user.solved(3)
    expect(user.page.get_by_test_id("stMetricValue")).to_have_text(figures)

    other = visit()
    other.solved(9)
    other.open_scenario("scenario.json", saved)
    other.solved(3)
    expect(other.page.get_by_test_id("stMetricValue")).to_have_text(figures)


def test_names_stay_text(user, tmp_path):
    stops = [
        {"name": name, "lat": 60.166 + n / 1000, "lon": 24.947, "prize": 1}
        for n, name in enumerate(AWKWARD)
    ]
    scenario = {"format": 1, "network": "helsinki", "depot": {"lat": 60.1662, "lon": 24.9385}}
    scenario |= {"stops": stops, "problem": "orienteering", "budget": 1, "note": AWKWARD[-1]}
    user.open_scenario("names.json", json.dumps(scenario).encode())
    expect(user.pins("skipped")).to_have_count(len(AWKWARD))
    user.press("Left out", "tab")
    expect(user.page.get_by_role("tabpanel").locator("strong")).to_have_text(AWKWARD)
    user.pins("skipped").first.hover()
    expect(user.map.locator(".tip")).to_contain_text(AWKWARD[0])

    user.fill("Budget (km)", 20)
    user.solved(len(AWKWARD))
    (page := tmp_path / "route.html").write_bytes(user.save("Map for a browser (HTML)"))
    user.page.goto(page.as_uri())
    expect(user.page.locator("path.line").first).to_be_attached()
    for name in AWKWARD:
        expect(user.page.get_by_label(f"{name} Prize")).to_be_attached()


def test_bad_files_leave_the_plan_intact(user):
    elsewhere = {"format": 1, "network": str(CASES / "no_stops.json"), "depot": 1}
    user.press("Plans")
    for data, cause in [
        (json.dumps(elsewhere), "an upload cannot refer to other files"),
        ('{"format": 3}', "from a newer stsp"),
        ('{"format": 1, "stops": [', "is cut short"),
    ]:
        user.upload("plan.json", data.encode())
        user.sees(cause)
    user.press("Close")
    user.solved(9)


def test_a_slow_upload_is_shown_until_it_opens(user):
    path, held = CASES / "more_than_2n_minus_2_arcs.json", []
    user.page.route("**/upload_file/**", lambda route: held.append(route))
    user.press("Plans")
    with user.page.expect_request("**/upload_file/**"):
        user.upload(path.name, path.read_bytes())
    dialog = user.page.get_by_test_id("stDialog")
    expect(dialog.get_by_role("button", name=f"Cancel upload of {path.name}")).to_be_visible()
    while not held:
        user.settled()
    held[0].continue_()
    expect(dialog).to_have_count(0)
    user.solved(2)
    user.press("Undo")
    user.solved(9)


def test_swapped_coordinates_are_offered_the_swap(user):
    user.press("Import")
    user.fill("Or paste rows from a spreadsheet", "lat,lon\n24.9385,60.1662\n24.9472,60.1677")
    user.sees("look swapped")
    user.press("Swap latitude and longitude")
    user.press("Import 2 rows")
    user.solved(1)


def test_from_a_list_of_addresses_with_bad_rows_to_the_drivers_sheet(user, tmp_path):
    rows = [
        ["Name", "Address", "Slot", "Trays", "Phone"],
        ["Bakery", "Bulevardi 7", "8:00-12:00"],
        ["Hotel", "mikonkatu 7", "9-11 AM", 2, "040 123"],
        ["Kiosk", "Unioninkatu 999", "", 3],
        ["Typo", "Nowhere Lane 3"],
        ["Stall", "By the market"],
        ["Gone", "Closed down"],
    ]
    user.press("Import")
    user.upload("round.xlsx", workbook(Monday=rows))
    user.sees("it is planned as “Time windows”")
    user.sees("“Kiosk” (row 4): “Unioninkatu 999” matches only a street")
    user.press("Use Unioninkatu, Helsinki")
    user.sees("“Typo” (row 5): “Nowhere Lane 3” was not found")
    user.fill("Address", "Fabianinkatu 14")
    user.sees("“Stall” (row 6): ")
    user.press("Place on the map")
    dialog = user.page.get_by_test_id("stDialog")
    expect(dialog.locator("iframe").content_frame.get_by_text("Click where")).to_be_visible()
    dialog.locator("iframe").click()
    user.sees("1 row needs your eye")
    user.press("Skip this row")
    dialog.get_by_text("Correct the columns").click()
    # A list closes if its field moves, as it does while the section unfolds.
    user.page.wait_for_function("!document.getAnimations().some((a) => a.playState == 'running')")
    dialog.get_by_role("combobox", name="Trays").click()
    user.page.keyboard.type("demand")
    user.press("demand", "option")
    user.sees("it is planned as “Fleet”")
    user.fill("Vehicles", 2)
    user.press("Import 5 rows")
    user.solved(4)
    plan = json.loads(user.save())
    assert [(one["count"], one.get("capacity")) for one in plan["vehicles"]] == [(2, None)]
    assert plan["stops"][0]["details"].items() >= {("Address", "mikonkatu 7"), ("Phone", "040 123")}

    user.page.reload()
    user.solved(4)
    user.press("Import")
    user.upload("next.xlsx", workbook(Tuesday=rows[:3]))
    user.sees("it is planned as “Fleet”")
    user.press("Close")

    user.rows("Vehicles").first.click()
    user.settled()
    (sheet := tmp_path / "sheet.html").write_bytes(user.save("Driver's sheet (HTML)"))
    user.page.goto(sheet.as_uri())
    for text in ("Hotel", "09:00", "mikonkatu 7", "040 123", "Fabianinkatu 14"):
        user.sees(text)
    calls = user.page.locator(".call").filter(has=user.page.get_by_role("link", name="Navigate"))
    expect(calls.locator(".name")).to_have_text(
        ["Bakery", "Hotel", "Kiosk", "Typo", "Stall", "Bakery"]
    )
    expect(user.page.get_by_text("Gone")).to_have_count(0)


def test_a_file_chosen_during_a_solve_arrives(user):
    draw = random.Random(1).random
    stops = [
        {"lat": 60.165 + draw() / 100, "lon": 24.937 + draw() / 80, "prize": 1 + 50 * draw()}
        for _ in range(200)
    ]
    slow = {"format": 2, "network": "helsinki-walk", "problem": "orienteering", "budget": 7000}
    slow |= {"depot": {"lat": 60.1662, "lon": 24.9385}, "stops": stops}
    user.open_scenario("slow.json", json.dumps(slow).encode())
    user.sees("Solving…")
    user.page.get_by_role("button", name="Import").click()
    with user.page.expect_file_chooser() as chooser:
        user.page.get_by_test_id("stFileUploaderDropzone").locator("button").click()
    # Long enough for the solve's progress to have been drawn again.
    user.page.wait_for_timeout(2000)
    chooser.value.set_files({"name": "a.csv", "mimeType": "text/csv", "buffer": CUSTOMERS})
    user.sees("Import 4 rows")


def test_a_graph_without_coordinates_is_drawn(user):
    path = CASES / "more_than_2n_minus_2_arcs.json"
    user.open_scenario(path.name, path.read_bytes())
    user.solved(len(json.loads(path.read_text())["stops"]))
    expect(user.map.locator(".count", has_text="×3")).to_be_visible()
    text = "TYPE: STTSP\nEDGE_DATA_SECTION\n1 2 5\n2 3 7\n-1\nREQUIRED_NODES_SECTION\n1 3 -1\nEOF"
    user.open_scenario("line.sttsp", text.encode())
    user.solved(1)
    expect(user.page.get_by_test_id("stMetricValue").first).to_have_text("24")
    user.open_scenario("box.txt", TSP.encode())
    user.solved(3)
    user.sees("rounded to the nearest whole number. A Steiner tour may pass a node twice")


def test_streets_are_searched_downloaded_and_cancelled(user, services):
    services.replies["interpreter"] = [SILENCE, grid()]
    city = match("Gridtown, [a](b)", degrees=0.3, addresstype="city", importance=0.6)
    services.replies["search"] = [match() + city]
    user.press("Streets")
    user.press("Place name", "tab")
    expect(user.page.get_by_role("link", name="usage policy")).to_be_visible()
    user.fill("A district or a town", "Gridtown")
    assert not services.asked["search"]
    user.press("Search")
    # The best match is over the limit, so its centre is chosen.
    user.sees("Gridtown, [a](b) (city, 5 km round its centre): 78.0 km²")
    user.page.get_by_text("Gridtown, Nowhere").click()
    user.sees("(place, within its boundary): 4.9 km²")
    expect(user.page.get_by_label("A district or a town")).to_be_visible()
    user.press("Download these streets")
    user.sees("Downloading the streets…")
    user.page.wait_for_timeout(500)
    user.press("Cancel")
    user.press("Download these streets")
    user.sees("The old stops lie outside these streets")
    assert "0.020000 0.020000" in services.asked["interpreter"][1]["text"]
    user.solved(0)
    user.click_at(0.013, 0.0125)
    user.solved(1)


def test_stops_elsewhere_get_their_streets(user):
    user.press("Import")
    user.upload("far.csv", b"name,lat,lon\nA,0.01,0.01\nB,0.01,0.011\n")
    user.press("Get the streets around these stops")
    user.press("Download these streets")
    user.solved(1)
    # East along the one-way row, and back round the block.
    expect(user.page.get_by_test_id("stMetricValue").first).to_have_text("445 m")


def test_a_street_file_is_uploaded(user):
    user.press("Streets")
    user.press("File", "tab")
    user.upload("town.json", json.dumps(grid()).encode())
    user.press("Open the file")
    user.solved(0)
    user.press("Undo")
    user.solved(9)
