"""QGIS's own widgets, for dialogs, batches and models, with their values translated.

Processing calls a class with a parameter and a dialog, and takes whatever comes back as the widget's wrapper.
"""

from __future__ import annotations

from typing import Any

from processing.gui.wrappers import WidgetWrapperFactory
from qgis.core import QgsProcessingModelChildParameterSource, QgsProcessingParameterEnum
from qgis.gui import QgsProcessingModelerParameterWidget
from qgis.PyQt.QtWidgets import QLineEdit

from .extents import typed_across_180


def _usual_wrapper(stand_in: Any, dialog: Any) -> Any:
    wrapper = WidgetWrapperFactory.create_wrapper(stand_in, dialog)
    wrapper.stand_in = stand_in  # QGIS does not keep it alive
    return wrapper


def _in_source(source: Any, translate: Any) -> Any:
    """Translate a fixed value of a model. One that comes from an input or an expression is left alone."""
    if isinstance(source, list):
        fixed = [each.staticValue() for each in source if each.staticValue() is not None]
        source = QgsProcessingModelChildParameterSource.fromStaticValue(fixed) if fixed or not source else source[0]
    if source.source() != QgsProcessingModelChildParameterSource.fromStaticValue(None).source():
        return source
    return QgsProcessingModelChildParameterSource.fromStaticValue(translate(source.staticValue()))


class Choices:
    """A list that shows words, and gives the names that scripts and models use.

    QGIS can show only the names themselves, and 3.22 not even those where several may be chosen. So the widget is that
    of a list whose choices go by number.
    """

    def __new__(cls, parameter: Any, dialog: Any, row: int, column: int, labels: list[str]) -> Any:
        names = parameter.options()
        several = parameter.allowMultiple()

        def to_numbers(value: Any) -> Any:
            given = value if isinstance(value, list) else str(value).split(",") if several else [value]
            numbers = [names.index(name) for name in given if name in names]
            return numbers if several else next(iter(numbers), None)

        def to_names(value: Any) -> Any:
            given = value if isinstance(value, list) else [value]
            chosen = [names[number] for number in given if isinstance(number, int)]
            return (chosen if several else chosen[0]) if chosen else None

        default = to_numbers(parameter.defaultValue()) if parameter.defaultValue() else None
        stand_in = QgsProcessingParameterEnum(parameter.name(), parameter.description(), labels, several, default)
        stand_in.setFlags(parameter.flags())
        stand_in.setHelp(parameter.help())
        if several:
            stand_in.setMetadata({"widget_wrapper": {"useCheckBoxes": True, "columns": 2}})
        wrapper = _usual_wrapper(stand_in, dialog)
        usual = type(wrapper)
        if isinstance(wrapper, QgsProcessingModelerParameterWidget):
            wrapper.value = lambda: _in_source(usual.value(wrapper), to_names)
            wrapper.setWidgetValue = lambda source: usual.setWidgetValue(wrapper, _in_source(source, to_numbers))
        else:
            wrapper.parameterValue = lambda: to_names(usual.parameterValue(wrapper))
            wrapper.setParameterValue = lambda value, context: usual.setParameterValue(
                wrapper, to_numbers(value), context
            )
        return wrapper


class Extent:
    """An extent that may be typed across 180°, as in “177,-178,-19,-16”. QGIS would turn that into a band."""

    def __new__(cls, parameter: Any, dialog: Any, row: int, column: int) -> Any:
        stand_in = parameter.clone()
        stand_in.setMetadata({})
        wrapper = _usual_wrapper(stand_in, dialog)
        usual = type(wrapper)

        def value() -> Any:
            typed = [line.text() for line in wrapper.wrappedWidget().findChildren(QLineEdit, "mCondensedLineEdit")]
            return next(filter(typed_across_180, typed), None) or usual.parameterValue(wrapper)

        if not isinstance(wrapper, QgsProcessingModelerParameterWidget):
            wrapper.parameterValue = value
        return wrapper
