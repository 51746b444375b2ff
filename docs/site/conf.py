"""Sphinx's settings for `make docs`. The pages are read where they lie, so their links also work on a code host."""

import json
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import desc_signature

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
smartquotes = False  # it would turn the -- of an option into a dash
nb_execution_mode = "off"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_use_rtype = False
default_role = "literal"

html_theme = "furo"
html_title = f"geotool {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_extra_path = ["index.html"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # static/excerpts.js does this without a server


def add_sidebar(app, name, source):
    if name == root_doc:
        source[0] += "\n" + Path(__file__).with_name("sidebar.md").read_text("utf-8")


def is_text(node):
    return isinstance(node, nodes.paragraph | nodes.literal_block | desc_signature)


def sections(page):
    for section in page.findall(nodes.section):
        own = (part for part in section.children if not isinstance(part, nodes.section))
        blocks = (block for part in own for block in part.findall(is_text))
        text = " ".join(word for block in blocks for word in block.astext().split())
        yield {"anchor": section["ids"][0], "heading": section[0].astext(), "text": text}


def add_excerpts(app, name, template, context, page):
    """Give the page of search results the text of every section."""
    if name == "search":
        texts = {f"{each}.html": list(sections(app.env.get_doctree(each))) for each in sorted(app.env.found_docs)}
        Path(app.outdir, "sections.js").write_text(f"const SECTIONS = {json.dumps(texts)};", "utf-8")
        app.add_js_file("../sections.js")
        app.add_js_file("excerpts.js")


def setup(app):
    app.connect("source-read", add_sidebar)
    app.connect("html-page-context", add_excerpts)
