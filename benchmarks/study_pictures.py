"""Draw the pictures of the manual's pages on studies, and print the figures beside them."""

import re
import runpy
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import dedkit
import dedreport

DOCS = Path(__file__).parents[1] / "docs"
ROLLS = {
    "Whole day": {},
    "One hour, seeing 2 more": {"window": 1, "lookahead": 2},
    "One hour at a time": {"window": 1},
}


def convergence(ax: Axes) -> None:
    writes_mine = re.findall(r"```python\n(.*?)```", (DOCS / "comparing.md").read_text(), re.DOTALL)
    with TemporaryDirectory() as folder, chdir(folder):
        Path("write.py").write_text(writes_mine[0])
        runpy.run_path("write.py")
        methods = ["mine.py:steps", "de", "pso"]
        comparison = dedkit.compare("ed13_1800", methods, evaluations=6000, jobs=1)
    dedreport.print_comparison(comparison)
    comparison.plot_convergence(ax)


def what_if(ax: Axes) -> None:
    study = dedkit.what_if("ded5_wind", {"wind.share": 0}, gap=0.01)
    dedreport.print_what_if(study)
    study.plot(ax)


def pareto(ax: Axes) -> None:
    front = dedkit.pareto("ded5_loss", points=7, time_limit=20)
    print(front.table)
    front.plot(ax)


def rolling_horizon(ax: Axes) -> None:
    for label, settings in ROLLS.items():
        result = dedkit.solve("ded4_storage", **settings)
        print(label, result.cost, result.notes)
        ax.plot([result.problem.storage[0].energy_initial, *result.energy["battery"]], label=label)
    ax.set(xlabel="Hour", ylabel="Stored energy, MWh", xlim=(0, 24), xticks=range(0, 25, 4))
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def main(names: list[str]) -> None:
    for draw in convergence, what_if, pareto, rolling_horizon:
        if (name := draw.__name__.replace("_", "-")) in names or not names:
            figure = Figure(figsize=(8, 3.4), layout="constrained")
            draw(figure.subplots())
            figure.savefig(DOCS / "images" / f"{name}.png", dpi=100)


if __name__ == "__main__":
    main(sys.argv[1:])
