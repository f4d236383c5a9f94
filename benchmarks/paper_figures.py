"""What the five papers print, and the settings with which reproduction.py repeats it."""

from typing import Any, NamedTuple


class Experiment(NamedTuple):
    method: str
    case: str
    printed: tuple[float, ...]  # the best cost; then the mean and the worst, if the paper has them
    settings: tuple[dict[str, Any], ...]  # the paper's handling of constraints, then our repair
    runs: int | None = None  # the paper's, if it says
    own_budget: bool = False  # whether the paper states its population and iterations
    remark: str = ""


def _penalty(weight: float, **more: Any) -> tuple[dict[str, Any], ...]:
    return {"handling": "penalty", "penalty": weight, **more}, more


def _abghani(case: str, whole: float, by_period: float) -> list[Experiment]:
    as_printed = {"handling": "full_penalty", "penalty": 3, "margin": 0}
    rolled = {"window": 1, "evaluations": 150_000}
    return [
        Experiment("pso", case, (whole,), (as_printed, {"margin": 0}, {})),
        Experiment(
            "pso", case, (by_period,), (as_printed | rolled, rolled), remark=", period by period"
        ),
    ]


_DSO = _penalty(0.3)
_SLACK = {"handling": "slack", "window": 1, "evaluations": 200_000}, {}
_FUELS = "ed10_multifuel_unit_origin"

PAPERS = {
    "Elaiw, Xia and Shehata": [
        Experiment("de-sqp", "ded5_loss", (43_231,), _penalty(0.3), 30, True),
        Experiment("de-sqp", "ded10", (1_030_500,), _penalty(0.3), 30, True),
    ],
    "Shahrokhi, Valipour and Bathaee": [
        Experiment(
            "dso", "ded5_initial", (45_379.28, 45_820.6, 46_669.4),
            (*_DSO, {"direction": "output"}), 30, True,
        ),
        Experiment("dso", "ded5_wind", (42_525.025,), _DSO, 30, True),
    ],
    "Ab Ghani, Hussein, Mohd Amin, Jano and Sutikno": [
        *_abghani("ded10_linear", 85_011, 85_047),
        *_abghani("ded20_reserve", 98_836.58, 98_843.06),
        *_abghani("ded100_groups", 659_395.1, 659_430),
    ],
    "Khosravi and Yazdani-Asrami": [
        Experiment("lambda", "ded6", (313_405.648,), ({},)),
        Experiment("ipso", "ded6", (313_401.426,), _SLACK),
        Experiment("wca", "ded6", (313_399.721,), _SLACK),
    ],
    "Namdari and Sedaghati": [
        Experiment("mba", _FUELS, (623.8963, 623.9883, 623.9964), _penalty(0.1), 100),
        Experiment(
            "ba", _FUELS, (624.1763, 625.8636, 626.8660),
            _penalty(1, loudness=3, max_frequency=0.1), 100,
        ),
        Experiment("mba", "ed40", (121_578.4832, 121_583.3029, 121_601.0001), _penalty(0.1), 100),
        Experiment(
            "ba", "ed40", (121_678.7742, 122_218.8773, 122_867.8832), _penalty(1, loudness=10), 100
        ),
        Experiment(
            "mba", "ded10_loss", (1_037_571, 1_037_862, 1_038_031),
            (
                *_penalty(0.3),
                {"population": 10, "iterations": 10_000, "crossover": 0.02, "levy_step": 1e-5},
            ),
        ),
        Experiment(
            "ba", "ded10_loss", (1_040_203, 1_041_091, 1_043_467),
            _penalty(0.3, population=300, loudness=0.3, max_frequency=0.1, gamma=0.001),
        ),
    ],
}  # fmt: skip
