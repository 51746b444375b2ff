"""The tool's version, and the version of the files it stores."""

# Raise it as soon as a release is pinned, so that a result names the release that made it.
__version__ = "0.2.0"

# Of scenario files and GeoPackages. Raise it only together with a migration and a new fixture.
FORMAT_VERSION = 1
READABLE_FORMATS = tuple(str(number) for number in range(1, FORMAT_VERSION + 1))
METADATA_TABLE = "geotool_metadata"
RESULT_TAG = "GEOTOOL_RESULT"  # marks each GeoTIFF that is written, so that none is taken for an input
