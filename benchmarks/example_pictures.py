"""Run the examples of the manual, and redraw each picture that stands directly below one."""

import re
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib import pyplot

DOCS = Path(__file__).parents[1] / "docs"
PAGES = ("tutorial", "grid", "storage", "checking", "results", "own-algorithm")
EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\n!\[[^\]]*\]\((.*?)\))?", re.M | re.S)


def main() -> None:
    for page in PAGES:
        namespace: dict[str, object] = {}
        with TemporaryDirectory() as folder, chdir(folder):
            for code, picture in EXAMPLE.findall((DOCS / f"{page}.md").read_text("utf-8")):
                exec(code, namespace)
                if picture:
                    pyplot.savefig(DOCS / picture, dpi=90)
                pyplot.close("all")


if __name__ == "__main__":
    main()
