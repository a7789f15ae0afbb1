"""Sets the e^(su) and γ_{k,j} of a sentence as superscripts and subscripts. The pages keep them as plain text."""

import re

from docutils import nodes

_GROUP = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)|\{[^{}]*\}"
# A subscript follows a single letter or a bracket, so that a name such as max_error keeps its underscore.
SCRIPT = re.compile(rf"(?<=\S)(\^|(?<![A-Za-z]{{2}})_)({_GROUP}|\|[^|]+\||−?[^\W_]+)")
VERBATIM = (nodes.literal, nodes.FixedTextElement, nodes.math, nodes.raw)


def with_scripts(text):
    parts = SCRIPT.split(text)
    yield nodes.Text(parts[0])
    for mark, script, following in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        kind = nodes.superscript if mark == "^" else nodes.subscript
        only_groups = script[0] == "{" or (script[0] == "(" and len(script) > 3)  # κ^(s) keeps its brackets
        yield kind("", "", *with_scripts(script[1:-1] if only_groups else script))
        yield nodes.Text(following)


def is_verbatim(node):
    return node is not None and (isinstance(node, VERBATIM) or is_verbatim(node.parent))


def set_scripts(app, doctree):
    for text in list(doctree.findall(nodes.Text)):
        if SCRIPT.search(text) and not is_verbatim(text.parent):
            text.parent.replace(text, list(with_scripts(text.astext())))


def setup(app):
    app.connect("doctree-read", set_scripts)
    return {"parallel_read_safe": True}
