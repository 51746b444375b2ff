"""Runs in QGIS's own Python, and prints each name of the plugin that a script or a model may use."""

import os
import sys

from qgis.core import QgsApplication

APPLICATION = QgsApplication([], False)
APPLICATION.initQgis()
sys.path += sys.argv[1:]

from geotool_qgis import classFactory  # noqa: E402

PLUGIN = classFactory(None)
PLUGIN.initProcessing()
for algorithm in PLUGIN.provider.algorithms():
    start = f"plugin {algorithm.id()}"
    print(start)
    for parameter in algorithm.parameterDefinitions():
        print(f"{start} takes {parameter.name()} ({parameter.type()})")
        for choice in parameter.options() if parameter.type() == "enum" else ():
            print(f"{start} takes {parameter.name()} = {choice}")
    for output in algorithm.outputDefinitions():
        print(f"{start} gives {output.name()} ({output.type()})")
sys.stdout.flush()
os._exit(0)  # QGIS may crash while it shuts down
