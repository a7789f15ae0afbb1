"""What lets Sphinx read pages, docstrings and help that are written to be read as they stand."""

import re

SECTION = re.compile(r"^## (.*)\n((?:(?!## ).*\n)*)", re.MULTILINE)
LISTED_PAGE = re.compile(r"^- \[(.*?)\]\((.*?)\.(?:md|rst|ipynb)\)", re.MULTILINE)
# Code and roles, which are kept; or a character that is mathematics to us and markup to reStructuredText.
CODE_OR_MARKUP = re.compile(r"(``.*?``|`.*?`)|([|*]|(?<=\w)_(?=[\s{(]|$))")


def add_navigation(app, page, source):
    """Make the sidebar from the index's own lists of pages."""
    if page != app.config.root_doc:
        return
    for caption, body in SECTION.findall(source[0]):
        entries = "".join(f"{title} <{path}>\n" for title, path in LISTED_PAGE.findall(body))
        if entries:
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n"


def escape_markup(lines):
    """Keep |x|, z* and γ_{k,j} as they are written. Examples and preformatted lines are left alone."""
    in_example = False
    for index, line in enumerate(lines):
        text = line.lstrip()
        in_example = text.startswith(">>>") or (in_example and bool(text))
        if not in_example and not text.startswith(("| ", "* ", ".. ")):
            lines[index] = CODE_OR_MARKUP.sub(lambda found: found[1] or "\\" + found[2], line)


def escape_docstring(app, what, name, documented, options, lines):
    escape_markup(lines)


def escape_help(app, context, lines):
    escape_markup(lines)


def show_metavars(app, context, lines):
    """Where an option's type gives its metavar, sphinx-click would show the name of our variable."""
    for option in context.command.params:
        lines[:] = [line.replace(f" <{option.name}>", f" {option.make_metavar(context)}") for line in lines]


def setup(app):
    app.connect("source-read", add_navigation)
    app.connect("autodoc-process-docstring", escape_docstring, priority=400)  # before napoleon adds its own markup
    app.connect("sphinx-click-process-description", escape_help)
    app.connect("sphinx-click-process-options", escape_help)
    app.connect("sphinx-click-process-options", show_metavars)
    return {"parallel_read_safe": True}
