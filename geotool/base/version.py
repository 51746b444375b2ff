"""The tool's version, and the version of the files it stores."""

__version__ = "0.1.0"

# Of scenario files and GeoPackages. Raise it only together with a migration and a new fixture.
FORMAT_VERSION = 1
READABLE_FORMATS = tuple(str(number) for number in range(1, FORMAT_VERSION + 1))
METADATA_TABLE = "geotool_metadata"
