"""The small parts of QGIS's XML and of its expressions."""

import re
from xml.etree.ElementTree import Element, SubElement, tostring

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_xml(root: Element) -> str:
    return _NOT_XML.sub("\ufffd", tostring(root, encoding="unicode"))


def add_texts(parent: Element, **children: object) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = str(text)


def add_options(parent: Element, **options: str) -> None:
    holder = SubElement(parent, "Option", type="Map")
    for name, value in options.items():
        SubElement(holder, "Option", name=name, value=value, type="QString")


def quoted_field(name: str) -> str:
    """Quote a column's name for an expression."""
    return '"' + name.replace('"', '""') + '"'


def quoted_text(value: str) -> str:
    """Quote a text for an expression."""
    return "'" + value.replace("\\", "\\\\").replace("'", "''") + "'"
