import csv
import io

import pytest
from playwright.sync_api import expect

from stsp.ui.learn.lessons import LESSONS

COMPUTED = {
    "steiner": "This tour costs",
    "beat": "0 of 9 stops chosen",
    "subtours": "but no tour",
    "flows": "of the optimum.",
    "one-way": "Most uses of one arc: 3",
    "prizes": "The numbers on the map are prizes",
    "windows": "Most uses of one street: 4",
    "conjectures": "Draw a counterexample to",
}


@pytest.mark.parametrize("name", LESSONS)
def test_a_cold_link_opens_each_lesson(visit, name):
    student = visit(f"/learn?lesson={name}")
    student.sees(COMPUTED[name])
    expect(student.page.get_by_role("heading", name=LESSONS[name].title)).to_be_visible()
    if name == "flows":
        expect(student.page.get_by_test_id("stVegaLiteChart")).to_have_count(2)
    else:
        expect(student.pins("depot")).to_be_visible()


def test_beating_the_solver(visit):
    student = visit("/learn?lesson=beat")
    for left in range(9, 0, -1):
        unchosen = student.pins().filter(has_text="?")
        expect(unchosen).to_have_count(left)
        unchosen.first.click()
    student.sees("the optimum is")


def test_playback_builds_up_the_multiplicities(visit):
    student = visit("/learn?lesson=one-way")
    expect(student.map.locator(".count")).to_have_text(["×3"])
    student.map.get_by_label("Position along the tour").fill("5")
    expect(student.map.locator(".count")).to_have_text(["×2"])


def test_a_comparison_and_every_view(visit):
    lecturer = visit("/formulations")
    lecturer.choose("Case", "Small graph: three villages")
    lecturer.press("Run")
    lecturer.sees("LP bound against the optimum")
    expect(lecturer.page.get_by_role("button", name="Run")).to_be_visible()
    table = lecturer.download("Download the table").decode("utf-8-sig")
    rows = {row["Formulation"]: row for row in csv.DictReader(io.StringIO(table))}
    assert {"scf", "scf-strong", "mcf", "classical"} <= rows.keys()
    assert {(row["Status"], float(row["Best: Cost"])) for row in rows.values()} == {
        ("proved optimal", 27)
    }
    assert float(rows["scf"]["LP bound: Cost"]) < float(rows["mcf"]["LP bound: Cost"])

    lecturer.press("LP on the map", "tab")
    lecturer.sees("this cut is violated by")
    lecturer.sees("No connectivity cut is violated.")
    expect(lecturer.pins("shade").first).to_be_visible()
    lecturer.press("Extra variables", "tab")
    lecturer.sees("Parcels on board")
    expect(lecturer.map.locator("path.line").first).to_be_attached()
    lecturer.press("Reduction", "tab")
    lecturer.sees("Through junctions bypassed")
    lecturer.press("Maths", "tab")
    lecturer.sees("One parcel is left at each served stop")
    expect(lecturer.page.locator(".katex-error")).to_have_count(0)
    assert b"delivery(" in lecturer.download("Download the .lp file")
