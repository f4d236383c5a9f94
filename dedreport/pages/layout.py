"""What a page consists of, and its rendering. The templates escape all text."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Literal, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from dedfiles.atomic import PathLike, writable, write_text
from dedmodel.version import __version__
from dedreport.tables import Table
from dedreport.terminal import plain
from dedreport.wording import Fact


class Summary(NamedTuple):
    """The head of a report, and all that a notebook shows."""

    title: str
    subtitle: str
    verdict: str
    tone: Literal["good", "doubtful", "bad"]
    facts: Sequence[Fact] = ()
    notes: Sequence[str] = ()
    tables: Sequence[Table] = ()
    cautions: Sequence[str] = ()  # what the reader must not miss; `notes` are the small print


class Picture(NamedTuple):
    address: str  # a data: URL
    description: str


class Section(NamedTuple):
    title: str
    paragraphs: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    tables: Sequence[Table] = ()


def write_page(path: PathLike, summary: Summary, sections: Iterable[Section]) -> None:
    writable(path, (".html",))
    write_text(path, _render("report.html", summary, list(sections)))


def notebook_html(summary: Summary) -> str:
    return _render("notebook.html", summary)


def _render(template: str, summary: Summary, sections: Sequence[Section] = ()) -> str:
    page = _environment().get_template(template)
    return page.render(summary=summary, sections=sections, version=__version__)


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if hasattr(value, "__html__") else _readable(str(value)),
    )


def _readable(text: str) -> str:
    return text if text.isprintable() else plain(text.replace("\n", " "))
