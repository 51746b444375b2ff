"""What users hold can be saved, shown and pickled, whether a command or `load` gave it."""

import pickle

import geotool
from tests.helpers import three_cities


def test_a_result_keeps_its_methods_through_pickling_and_loading(tmp_path):
    settings = {"drs.longitudes_deg": [-41], "scan.step_deg": 2}
    made = geotool.sweep("scan", {"hubs.duty": [0.5, 1]}, three_cities(), settings)  # it has a chart, and no layer
    made.save(tmp_path)
    for result in (made, pickle.loads(pickle.dumps(made)), geotool.load(tmp_path / "scan.gpkg")):
        assert isinstance(result, geotool.Result)
        assert made.view.title in result.map().get_root().render()
        assert {chart._repr_png_()[:4] for chart in result.charts.values()} == {b"\x89PNG"}
