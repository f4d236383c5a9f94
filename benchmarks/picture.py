"""Draw the README's picture: the ded10 dispatch, beside one unit's valve-point cost curve."""

from pathlib import Path

from matplotlib.figure import Figure

import dedkit
from dedkit.plots import plot_cost_curve

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "ded10.png"
UNIT = "G1"


def main() -> None:
    result = dedkit.solve("ded10")
    figure = Figure(figsize=(11, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    result.plot(left).set_xlabel("Hour")
    plot_cost_curve(result, UNIT, right)
    left.set_title("ded10: ten units follow a day's demand", loc="left")
    right.set_title(f"{UNIT} runs at its valve points", loc="left")
    PICTURE.parent.mkdir(exist_ok=True)
    figure.savefig(PICTURE, dpi=140)
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
