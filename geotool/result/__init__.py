"""What a study returns, and how it is shown."""

from geotool.result.result import Raster, Result

__all__ = ["Raster", "Result"]
