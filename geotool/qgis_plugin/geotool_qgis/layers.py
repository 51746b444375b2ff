"""A layer of the project, as a file that geotool can read."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)


def own_path(value: Any) -> str | None:
    """A value that is simply the name of a file. geotool reads that better than QGIS would."""
    try:
        return value if isinstance(value, str) and Path(value).exists() else None
    except OSError:  # a long address of a layer
        return None


def _untouched_file(layer: QgsVectorLayer | None, value: Any) -> str | None:
    """The file of a layer that shows just what that file holds. The record then names it, and gives its hash."""
    if layer is None or layer.providerType() != "ogr" or layer.isModified() or layer.subsetString():
        return None
    if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
    ):
        return None
    provider = layer.dataProvider()
    if layer.fields().names() != provider.fields().names() or layer.crs() != provider.crs():
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    is_named = bool(parts.get("layerName")) or "|layerid=" in layer.source()
    is_one_of_several = is_named and provider.subLayerCount() > 1
    is_one_kind_of_shape = "|geometrytype=" in layer.source()
    return None if is_one_of_several or is_one_kind_of_shape or parts.get("vsiPrefix") else own_path(parts.get("path"))


def table_file(
    algorithm: QgsProcessingAlgorithm, given: dict[str, Any], name: str, context: QgsProcessingContext
) -> str:
    """With its selection, its filter, its virtual fields and its unsaved edits."""
    layer = algorithm.parameterAsVectorLayer(given, name, context)
    if untouched := _untouched_file(layer, given[name]):
        return untouched
    source = algorithm.parameterAsSource(given, name, context)
    if source is None:
        raise QgsProcessingException(algorithm.invalidSourceError(given, name))
    stem = re.sub(r"[^\w -]", "_", source.sourceName()).strip()[:60] or name.lower()
    path = str(QgsProcessingUtils.generateTempFilename(f"{stem}.gpkg"))
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = stem
    options.layerOptions = ["FID=qgis_row"]  # a column of the user's may be called fid
    writer = QgsVectorFileWriter.create(
        path, source.fields(), source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    skip_checks = type(source).Flag.FlagSkipGeometryValidityChecks  # geotool mends a shape, or names it
    written = all(
        writer.addFeature(each, QgsFeatureSink.Flag.FastInsert)
        for each in source.getFeatures(QgsFeatureRequest(), skip_checks)
    )
    problem = writer.errorMessage()
    del writer  # which closes the file
    if not written:
        raise QgsProcessingException(f"“{source.sourceName()}” cannot be passed to geotool: {problem}")
    return path


def raster_file(
    algorithm: QgsProcessingAlgorithm, given: dict[str, Any], name: str, context: QgsProcessingContext
) -> str:
    layer = algorithm.parameterAsRasterLayer(given, name, context)
    if layer is None:
        raise QgsProcessingException(algorithm.invalidRasterError(given, name))
    path = own_path(layer.source()) if layer.providerType() == "gdal" else None
    if path is None:
        raise QgsProcessingException(f"“{layer.name()}” is not a file. Export it as a GeoTIFF, and choose that.")
    return path
