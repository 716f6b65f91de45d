import csv
import io

import pytest
from playwright.sync_api import expect

from stsp.ui.learn.lessons import LESSONS

# What each lesson computes, and its numbers of maps and charts.
SHOWN = {
    "steiner": ("This tour costs 34", 1, 0),
    "beat": ("0 of 9 stops chosen", 1, 0),
    "subtours": ("but no tour", 1, 0),
    "flows": ("scf pays for 0.5 of a van", 2, 0),
    "stages": ("of the K = 8 stages", 1, 1),
    "one-way": ("Most uses of one arc: 3", 1, 0),
    "turns": ("7 nodes for 6 junctions", 2, 0),
    "prizes": ("The numbers on the map are prizes", 1, 0),
    "windows": ("Most uses of one street: 4", 1, 1),
    "conjectures": ("ts1: LP bound", 2, 0),
    "printed": ("drives 4 on a budget of 2", 2, 0),
}


def beating_the_solver(student):
    for chosen, letter in enumerate("ABCDEFGHI"):
        student.sees(f"{chosen} of 9 stops chosen")
        student.pins().filter(has_text=letter).click()
    student.sees("Yours: A B C D E F G H I")
    student.sees("the optimum is")


def stops_may_be_passed_again(student):
    student.sees("only the stops must be visited, and at least once")


def charts_follow_the_flows(student):
    student.press("Size and strength", "radio")
    expect(student.page.get_by_test_id("stVegaLiteChart")).to_have_count(2)


def windows_have_their_times(student):
    expect(student.map.locator(".note", has_text="due at 6")).to_contain_text("served at 6")


def playback_builds_up_the_multiplicities(student):
    expect(student.map.locator(".count")).to_have_text(["×3"])
    student.map.get_by_label("Position along the tour").fill("5")
    expect(student.map.locator(".count")).to_have_text(["×2"])


# Opening a page is most of a test's time, so a lesson is used on the page that was opened cold.
THEN = {
    "steiner": stops_may_be_passed_again,
    "beat": beating_the_solver,
    "flows": charts_follow_the_flows,
    "one-way": playback_builds_up_the_multiplicities,
    "windows": windows_have_their_times,
}


@pytest.mark.parametrize("name", LESSONS)
def test_a_cold_link_opens_each_lesson(visit, name):
    student, (words, maps, charts) = visit(f"/learn?lesson={name}"), SHOWN[name]
    student.sees(words)
    page = student.page
    expect(page.get_by_role("heading", name=LESSONS[name].title)).to_be_visible()
    expect(student.pins("depot")).to_be_visible()
    expect(page.locator("iframe[title=Map]")).to_have_count(maps)
    expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(charts)
    assert page.locator(".st-key-equations .katex").count() in (1, 2)
    if name in THEN:
        THEN[name](student)


def test_a_comparison_and_every_view(visit):
    lecturer = visit("/formulations")
    lecturer.sees("this cut is violated by")
    lecturer.sees("No connectivity cut is violated.")
    expect(lecturer.pins("shade").first).to_be_visible()
    frame = lecturer.page.locator("iframe[title=Map]").first.bounding_box()
    across = [pin.bounding_box()["x"] for pin in lecturer.pins().all()]
    assert max(across) - min(across) > 0.6 * frame["width"]

    words = lecturer.page.get_by_text("No connectivity cut is violated.")
    size = words.evaluate("(words) => parseFloat(getComputedStyle(words).fontSize)")
    lecturer.page.get_by_text("Projector").click()
    expect(words).to_have_css("font-size", f"{1.3 * size:g}px")

    lecturer.press("Paths between stops", "radio")
    lecturer.press("Side by side", "tab")
    for slow in ("ts1", "ts2"):
        lecturer.press(slow)
    lecturer.press("Run")
    lecturer.sees("The LP bound of classical is after all its connectivity cuts")
    lecturer.sees("LP bound against the optimum")
    expect(lecturer.page.get_by_role("button", name="Run")).to_be_visible()
    table = lecturer.download("Download the table").decode("utf-8-sig")
    rows = {row["Formulation"]: row for row in csv.DictReader(io.StringIO(table))}
    assert {"scf", "scf-strong", "mcf", "classical"} <= rows.keys()
    assert {(row["Status"], float(row["Best: Cost"])) for row in rows.values()} == {
        ("proved optimal", 27)
    }
    assert float(rows["scf"]["LP bound: Cost"]) < float(rows["mcf"]["LP bound: Cost"])

    lecturer.press("Extra variables", "tab")
    lecturer.sees("Parcels on board")
    expect(lecturer.map.locator("path.line").first).to_be_attached()
    lecturer.press("Reduction", "tab")
    lecturer.sees("Through junctions bypassed")
    lecturer.press("Maths", "tab")
    lecturer.sees("One parcel is left at each served stop")
    expect(lecturer.page.locator(".katex-error")).to_have_count(0)
    assert b"delivery(" in lecturer.download("Download the .lp file")

    lecturer.choose("Case", "Small graph: a fleet of two vans")
    lecturer.sees("One vehicle serves each stop")
    expect(lecturer.page.locator(".katex-error")).to_have_count(0)
    lecturer.press("LP on the map", "tab")
    lecturer.sees("Side by side and Maths work for a fleet")
