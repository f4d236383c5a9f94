"""A MkDocs hook that turns LaTeX into MathML, so that equations need no script."""

import html
import re

from latex2mathml.converter import convert

_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(content: str, **_: object) -> str:
    return _EQUATION.sub(_rendered, content)


def _rendered(match: re.Match[str]) -> str:
    tag, latex = match.groups()
    mathml = convert(html.unescape(latex), display="block" if tag == "div" else "inline")
    return f'<{tag} class="equation">{mathml}</{tag}>'
