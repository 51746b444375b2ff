"""The settings of a study, a module for each subject."""

from geotool.scenario.scenario import Scenario

__all__ = ["Scenario"]
