import pytest

from stsp import InputError
from stsp.files.examples import example
from stsp.files.stops.opening_costs import with_opening_costs
from stsp.plan.scenario import Place


def read(heading, *cells, name="fleet"):
    places = [Place(name="Yard", node=1, details={heading: cell}) for cell in cells]
    priced, notes = with_opening_costs(places, example(name))
    return [place.opening_cost for place in priced], " ".join(notes)


def test_the_unit_is_the_headings_or_is_said():
    assert read("Opening cost (m)", "250", "") == ([250, 0], "")
    assert read("opening_cost_km", "2,5") == ([2500], "")
    assert read("Fixed cost", "3") == ([3000], "The column “Fixed cost” is read as distance (km).")
    assert read("Opening hours", "8") == ([0], "")


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("Opening cost (EUR)", "fleet"),
        ("opening cost (h)", "tour"),
        ("Opening cost", "orienteering"),
    ],
)
def test_a_cost_that_does_not_add_to_the_plans_is_not_used(heading, name):
    costs, note = read(heading, "900", name=name)
    assert costs == [0]
    assert "is not used" in note


def test_a_bad_cell_names_its_site():
    with pytest.raises(InputError, match="“Yard”: “a lot” is not a number"):
        read("Opening cost", "a lot")
