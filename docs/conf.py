"""Sphinx's settings. `make docs` builds from the repository's root, so that one link works there and on the site."""

import sys
from pathlib import Path

import sphexact

SITE = Path(__file__).parent / "_site"
sys.path.insert(0, str(SITE))

project = "sphexact"
author = copyright = "The sphexact developers"
release = sphexact.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_click",
    "plain_sources",
    "superscripts",
]

root_doc = "docs/index"
include_patterns = [
    "docs/**",
    "notebooks/*.ipynb",
    "proofs/README.md",
    "tests/references/README.md",
    "sphexact/paper/printed/README.md",
]
exclude_patterns = [".*", "build", "docs/_site", "**/.ipynb_checkpoints"]
templates_path = [str(SITE / "templates")]  # whole, since autosummary would look under the root

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode = "off"  # `make notebooks` checks the stored output
nb_merge_streams = True
smartquotes = False  # it would turn an option's two hyphens into a dash

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]  # the only style in which several names share an entry
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"sphexact {release}"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_additional_pages = {"index": "redirect.html"}
html_copy_source = False
