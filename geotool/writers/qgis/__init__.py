"""The QGIS project and its styles."""
