"""The closed directions that a click on a link's zones shows."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from geotool.model.receivers.victim import LINK_RECEIVER, Cause
from geotool.model.visibility import Sectors
from geotool.studies.zones import roses
from geotool.studies.zones.grades import GRADES, grade_layer, grade_of_cells
from geotool.studies.zones.mapping import Kind, ZoneMap
from tests.helpers import scenario

CAUSES = [Cause(LINK_RECEIVER, receiver=f"L{number}") for number in range(12)]
SECTOR = st.tuples(st.integers(0, 8), st.floats(-180, 360), st.floats(0.01, 360), st.integers(0, 11))


def three_by_three(*kinds):
    """Across the antimeridian."""
    area = shapely.union(shapely.box(179, 0, 180, 3), shapely.box(-180, 0, -178, 3))
    return ZoneMap(area, scenario(zones__resolution_deg=1), [Kind("open"), *kinds], ["closed_azimuths"])


def collected(sectors, causes=CAUSES):
    """Each sector is its cell, start, width and cause. They come in two strips."""
    found = roses.Roses(three_by_three(), causes)
    lat_deg, lon_deg = np.repeat([2.5, 1.5, 0.5], 3), np.tile([179.5, -179.5, -178.5], 3)
    for strip in (sectors[::2], sectors[1::2]):
        cell, start_deg, width_deg, cause = np.array(strip, float).reshape(-1, 4).T
        found.add(lat_deg, lon_deg, Sectors(cell.astype(int), start_deg, width_deg), cause.astype(int))
    return found


def degrees_shown(directions, cell):
    side = directions.block_cells
    own = directions.block == cell // 3 // side * -(-3 // side) + cell % 3 // side
    return set().union(*map(range, directions.from_deg[own], directions.to_deg[own]))


def degrees_touched(sectors, cell):
    own = [(start, start + width) for at, start, width, _ in sectors if at == cell]
    return {deg % 360 for deg in range(-180, 720) for start, end in own if deg < end and deg + 1 > start}


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(SECTOR, max_size=30))
def test_a_rose_closes_just_the_whole_degrees_that_a_sector_touches(sectors):
    directions = collected(sectors).directions()
    for cell in range(9):
        assert degrees_shown(directions, cell) == degrees_touched(sectors, cell)


@pytest.mark.parametrize(("limit", "most"), [("_MOST_BLOCKS", 3), ("_MOST_SECTORS", 4)])
def test_the_cells_of_a_large_map_share_a_rose_that_closes_all_of_theirs(monkeypatch, limit, most):
    monkeypatch.setattr(roses, limit, most)
    directions = collected([(cell, 10 + cell, 1, 0) for cell in (0, 1, 2, 5, 6, 7, 8)]).directions()
    if limit == "_MOST_BLOCKS":
        assert [degrees_shown(directions, cell) for cell in (0, 2, 6, 8)] == [{10, 11}, {12, 15}, {16, 17}, {18}]
    else:
        assert directions.block_cells == 4 and degrees_shown(directions, 4) == {10, 11, 12, 15, 16, 17, 18}


def test_the_widest_victims_are_named_and_the_others_still_close():
    found = collected([(4, 30 * number, number + 1, number) for number in range(12)])
    directions = found.directions()
    assert [name for name, _ in directions.victims] == [*(f"Receiver of L{n}" for n in range(11, 3, -1)), "Others"]
    assert len(degrees_shown(directions, 4)) == 78
    assert found.widest(np.ones((3, 3), bool)) == [CAUSES[11]]


def test_a_satellite_is_named_once_under_its_two_rules():
    causes = [Cause("DRS criterion", -41), Cause("F.1249 DRS", -41)]
    directions = collected([(0, 99.5, 2, 0), (0, 101, 2.2, 1)], causes).directions()
    assert [name for name, _ in directions.victims] == ["Relay satellite at 41° W"]
    assert (directions.from_deg.tolist(), directions.to_deg.tolist()) == ([99], [104])


def test_the_constrained_zone_is_graded_by_its_closed_share():
    mapped = three_by_three(Kind("constrained", "a"), Kind("constrained", "b"), Kind("closed", "a"))
    mapped.values["closed_azimuths"][:] = np.reshape([0, 0.1, 5, 5.1, 32, 32, 24, 99.9, 100], (3, 3))
    mapped.kind[:] = np.reshape([3, 1, 1, 1, 1, 2, 2, 2, 0], (3, 3))
    grade = grade_of_cells(mapped)
    expected = ["open", "up to 2 %", "2 to 5 %", "5 to 10 %", "25 to 50 %", "25 to 50 %", "10 to 25 %", "over 50 %"]
    assert [GRADES[number] for number in grade.ravel()] == [*expected, "closed"]
    layer = grade_layer(mapped, grade).set_index("grade")
    assert layer["area_km2"]["25 to 50 %"] == pytest.approx(2 * 111.3 * 110.6, rel=0.01)  # one feature, of two rules
    assert layer["zone"].tolist() == ["open", *["constrained"] * 6, "closed"]
