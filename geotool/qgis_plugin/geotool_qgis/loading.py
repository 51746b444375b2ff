"""A result, as one styled group in the open project."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import qgis.utils
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRelation,
    QgsRelationContext,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QTimer

_ROLE = "geotool/role"  # a property of the groups that are ours: "result", "basemap" or "borders"
_BASEMAP_FILE = "_basemap.gpkg"
_UNDER_BAR = 0.08  # of the view's height, that the message bar covers
_LEAST_SHARE = 0.3  # of the canvas's width or height, that a result must fill
# QGIS does not keep a post-processor alive.
_WAITING: list[QgsProcessingLayerPostProcessorInterface] = []


def _groups(parent: QgsLayerTreeGroup, role: str) -> Iterator[QgsLayerTreeGroup]:
    """Find our groups, wherever the user has moved them."""
    for group in parent.findGroups():
        if group.customProperty(_ROLE) == role:
            yield group
        else:
            yield from _groups(group, role)


def _has_own_ground(project: QgsProject) -> bool:
    """Return whether the user shows tiles, a raster or areas. Tables, points and lines leave the canvas white."""
    root = project.layerTreeRoot()
    ours = {key for role in ("result", "basemap") for group in _groups(root, role) for key in group.findLayerIds()}
    return any(
        not isinstance(layer, QgsVectorLayer) or layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
        for layer in root.checkedLayers()
        if layer.id() not in ours and layer.isSpatial()
    )


def _copy_nodes(nodes: list[QgsLayerTreeNode], target: QgsLayerTreeGroup, project: QgsProject) -> dict[str, str]:
    """Return the id of each copy, by that of its original. Every result uses the same ids, so each layer is cloned."""
    ids = {}
    for node in nodes:
        if QgsLayerTree.isGroup(node):
            copy = target.addGroup(node.name())
            ids.update(_copy_nodes(node.children(), copy, project))
            copy.setIsMutuallyExclusive(node.isMutuallyExclusive())
        elif node.layer() is not None:
            layer = node.layer().clone()
            project.addMapLayer(layer, False)
            copy = QgsLayerTreeLayer(layer)
            copy.setExpanded(node.isExpanded())  # before it is added, or the panel unfolds a raster's legend
            target.addChildNode(copy)
            ids[node.layerId()] = layer.id()
        else:
            continue
        copy.setItemVisibilityChecked(node.itemVisibilityChecked())
        copy.setExpanded(node.isExpanded())
    return ids


def _copy_relations(source: QgsProject, project: QgsProject, ids: dict[str, str]) -> None:
    for old in source.relationManager().relations().values():
        relation = QgsRelation(QgsRelationContext(project))
        relation.setName(old.name())
        relation.setReferencedLayer(ids[old.referencedLayerId()])
        relation.setReferencingLayer(ids[old.referencingLayerId()])
        for child, parent in old.fieldPairs().items():
            relation.addFieldPair(child, parent)
        relation.generateId()
        project.relationManager().addRelation(relation)


def _renew_basemap(result: QgsProject, project: QgsProject) -> None:
    """Keep one basemap, at the bottom. It is that of the newest result, since each is detailed only around its own."""
    (source,) = _groups(result.layerTreeRoot(), "basemap")
    root = project.layerTreeRoot()
    group = next(_groups(root, "basemap"), None)
    if group is None:
        group = root.addGroup(source.name())
        group.setCustomProperty(_ROLE, "basemap")
        group.setExpanded(False)
    earlier = [node.layerId() for node in group.findLayers() if node.layer() and _BASEMAP_FILE in node.layer().source()]
    _copy_nodes(source.children(), group, project)
    project.removeMapLayers(earlier)


def _add_result(result: QgsProject, project: QgsProject, title: str) -> None:
    """Add the result on top. Earlier ones are unticked, or they would show through it."""
    root = project.layerTreeRoot()
    for earlier in _groups(root, "result"):
        earlier.setItemVisibilityChecked(False)
        earlier.setExpanded(False)
    has_own_ground = _has_own_ground(project)
    taken = {node.name() for node in root.children()}
    names = (title if number == 1 else f"{title} ({number})" for number in range(1, len(taken) + 2))
    group = root.insertGroup(0, next(name for name in names if name not in taken))
    group.setCustomProperty(_ROLE, "result")
    left_out = ("basemap", "borders") if has_own_ground else ("basemap",)
    nodes = [node for node in result.layerTreeRoot().children() if node.customProperty(_ROLE) not in left_out]
    _copy_relations(result, project, _copy_nodes(nodes, group, project))
    if not has_own_ground:
        _renew_basemap(result, project)


def _bring_into_view(result: QgsProject, project: QgsProject) -> None:
    """Take the result's own first view. The user's is kept if it shows all of that, and not too small."""
    canvas = qgis.utils.iface.mapCanvas()
    view = result.viewSettings().defaultViewExtent()
    with suppress(QgsCsException):  # the result lies outside the project's CRS
        wanted = QgsCoordinateTransform(view.crs(), project.crs(), project).transformBoundingBox(view)
        shown = canvas.extent()
        is_large = wanted.width() > _LEAST_SHARE * shown.width() or wanted.height() > _LEAST_SHARE * shown.height()
        if not (shown.contains(wanted) and is_large):
            wanted.setYMaximum(wanted.yMaximum() + _UNDER_BAR * wanted.height())
            canvas.setExtent(wanted)
            canvas.refresh()


def _load(qgz: Path, project: QgsProject, title: str) -> None:
    """A project that had no map takes the result's CRS and its colour of the sea."""
    had_map = any(layer.isSpatial() for layer in project.mapLayers().values())
    result = QgsProject()
    result.read(str(qgz))
    _add_result(result, project, title)
    has_canvas = qgis.utils.iface is not None and project is QgsProject.instance()
    if has_canvas:  # At its first layers QGIS sets a CRS and a view of its own. Let it do so now, and not later.
        qgis.utils.iface.layerTreeCanvasBridge().setCanvasLayers()
    if not had_map:
        project.setCrs(result.crs())
        project.setBackgroundColor(result.backgroundColor())
    if has_canvas:
        _bring_into_view(result, project)


class _Swap(QgsProcessingLayerPostProcessorInterface):
    """Processing loads single layers. This puts the whole group in the place of the one that it loaded."""

    def __init__(self, qgz: Path, title: str, conclusion: str) -> None:
        super().__init__()
        self.qgz = qgz
        self.title = title
        self.conclusion = conclusion

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: Any) -> None:
        project = context.project()
        layer_id = layer.id()
        feedback.pushInfo(f"\n{self.conclusion}\n")  # again, below the outputs that the dialog has listed

        def swap() -> None:
            project.removeMapLayer(layer_id)
            _load(self.qgz, project, self.title)
            _WAITING.remove(self)

        QTimer.singleShot(0, swap)


def load_on_completion(context: QgsProcessingContext, layer: str, qgz: Path, title: str, conclusion: str) -> None:
    details = QgsProcessingContext.LayerDetails(title, context.project(), "LAYER")
    _WAITING.append(_Swap(qgz, title, conclusion))
    details.setPostProcessor(_WAITING[-1])
    context.addLayerToLoadOnCompletion(layer, details)
