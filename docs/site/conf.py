"""Sphinx's settings for `make docs`. The pages are read where they lie, so their links also work on a code host."""

from pathlib import Path

import geotool

project = "geotool"
release = geotool.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "docs/index"
include_patterns = [
    "docs/*.md",
    "docs/site/reference.rst",
    "notebooks/*.ipynb",
    "notebooks/README.md",
    "data/README.md",
    "geotool/data/CREDITS.md",
    "CONTRIBUTING.md",
]
exclude_patterns = [".*", "build"]

myst_heading_anchors = 4
nb_execution_mode = "off"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_use_rtype = False
default_role = "literal"

html_theme = "furo"
html_title = f"geotool {release}"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_extra_path = ["index.html"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # it fetches each page, which a browser refuses for a file


def add_sidebar(app, name, source):
    if name == root_doc:
        source[0] += "\n" + Path(__file__).with_name("sidebar.md").read_text("utf-8")


def setup(app):
    app.connect("source-read", add_sidebar)
