"""The result that users hold: a study's result, joined to the writers that save and show it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geotool.base.errors import InputError
from geotool.commands.common.own_map import with_added_layers
from geotool.result import Raster
from geotool.result import Result as StudyResult
from geotool.result.chart import Chart


class NotebookChart(Chart):
    """A chart that a notebook shows as a picture."""

    def _repr_png_(self) -> bytes:
        from geotool.writers.charts import chart_pngs

        return chart_pngs({"": self})[""]


class PlottableRaster(Raster):
    """A raster that draws itself, as those of xarray and rasterio do."""

    def plot(self, ax: Any = None) -> Any:
        """Draw the raster in the colours of its legend, on matplotlib's axes `ax` or on new ones. Return the axes."""
        from geotool.writers.still.drawing import plot_raster

        return plot_raster(self, ax)


@contextmanager
def _needing_columns(result: StudyResult) -> Iterator[None]:
    """A loaded result is written without its deleted columns, unless its map or pages are made from one."""
    try:
        yield
    except KeyError as error:
        if not result.deleted_columns:
            raise
        lost = [f"{each!r} of {name!r}" for name, columns in result.deleted_columns.items() for each in columns]
        raise InputError(
            f"This result cannot be shown or saved without what was deleted from its file: {', '.join(lost)}."
            " Run the study again."
        ) from error


class Result(StudyResult):
    """Layers, tables, rasters, charts and a summary, with the scenario that gave them."""

    def save(
        self,
        out: str | os.PathLike[str] = "maps",
        *,
        overwrite: bool = False,
        formats: Sequence[str] = (),
        tiles: str | None = None,
    ) -> list[Path]:
        """Write the GeoPackage, QGIS project, map, rasters and charts: all of them, or none.

        Parameters
        ----------
        out : path, default "maps"
            The folder to write in.
        overwrite : bool, default False
            Replace this command's earlier outputs.
        formats : list of str, optional
            More formats to write, such as ``"csv"``, ``"xlsx"`` or ``"report"``.
        tiles : str, optional
            Online tiles under the map: ``"osm"``, ``"carto"`` (reported to be watermarked) or an address.

        Returns
        -------
        list of Path
            The files written.

        Examples
        --------
        >>> files = geotool.run().save("study", formats=["csv"])
        """
        from geotool.writers.folder import save

        with _needing_columns(self):
            shown = with_added_layers(self)
            return save(shown, Path(out), overwrite, [formats] if isinstance(formats, str) else formats, tiles)

    def map(self, *, tiles: str | None = None) -> Any:
        """Build the map, for a notebook or for your own page.

        Parameters
        ----------
        tiles : str, optional
            Online tiles under it, as for `save`.

        Returns
        -------
        folium.Map
            It needs no network unless tiles are chosen.

        Examples
        --------
        >>> geotool.run().map().save("hot_spots.html")
        """
        from geotool.writers.web.folium_map import build_map

        with _needing_columns(self):
            return build_map(with_added_layers(self), tiles)

    def _repr_html_(self) -> str | None:
        return str(self.map()._repr_html_()) if self.layers else None


def made_public(result: StudyResult) -> Result:
    """Put the same layers and tables, not copies, in a result that can be saved and shown."""
    public = Result(**vars(result))
    public.charts = {name: NotebookChart(**vars(chart)) for name, chart in result.charts.items()}
    public.rasters = {name: PlottableRaster(**vars(raster)) for name, raster in result.rasters.items()}
    return public
