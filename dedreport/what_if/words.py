"""The finding of a what-if in words, the same on the terminal and in a report."""

from dedreport.data.result import ResultData
from dedreport.data.what_if import ScenariosData, WhatIfData
from dedreport.verdict import ON_ONE_BUS
from dedreport.wording import (
    NEGLIGIBLE,
    Fact,
    counted,
    decimals_for,
    number,
    objective_name,
    percent,
)

EXACT = "exact"
UNSURE = "smaller than the proven gaps can vouch for"


def signed(value: float | None, scale: float | None) -> str:
    """A difference, to the decimals of the amounts that differ."""
    if value is None or value != value:
        return "-"
    return f"{value:+z,.{decimals_for(scale or 0.0, 6)}f}"


def verdict(study: WhatIfData) -> str:
    sides = {"The base case": study.base, "The changed case": study.changed}
    before, after = study.base.objective_value, study.changed.objective_value
    if before is None or after is None:
        return " ".join([*(_fate(*side) for side in sides.items()), *_shedding(sides)])
    one_bus = any(note.startswith(ON_ONE_BUS) for note in study.changed.notes)
    caveats = [f"{ON_ONE_BUS}, so this holds on one bus only."] * one_bus + _shedding(sides)
    return " ".join([_movement(study, before, after), *caveats])


def _movement(study: WhatIfData, before: float, after: float) -> str:
    name, amount = objective_name(study.base.objective), signed(after - before, before)[1:]
    if not amount.strip("0."):
        doubt = f": any difference is {UNSURE}" * (span(study) not in (EXACT, "-"))
        return f"The {name} stays at {number(before)}{doubt}."
    share = f" ({percent(abs((after - before) / before))})" if before else ""
    moves = f"{'rises' if after > before else 'falls'} by {amount}{share}"
    doubt = "" if study.conclusive or not study.proven_range else f", which is {UNSURE}"
    return f"The {name} {moves}, from {number(before)} to {number(after)}{doubt}."


def certainty(study: WhatIfData) -> str:
    """What the bounds prove about the difference; nothing if a side has no schedule."""
    if study.difference is None:
        return ""
    if study.proven_range is None:
        return (
            "There is no proven bound to vouch for this difference, so it may come from the search "
            "and not from the change. The method auto proves one, unless it is given a window."
        )
    if span(study) == EXACT:
        return "Both schedules are proven optimal, so this is the true difference."
    least, most = study.proven_range
    words = f"The bounds prove that the true difference lies in the range {span(study)}."
    if study.conclusive and most - least < min(abs(least), abs(most)):
        return words
    if study.conclusive:
        words += " The proven gaps vouch for its direction, but they are too large to fix its size."
    finished = study.base.status == study.changed.status == "optimal"
    return f"{words} A {'smaller gap' if finished else 'longer time limit'} may narrow that range."


def span(study: WhatIfData) -> str:
    """The proven range, which is `EXACT` if its ends print alike."""
    if study.proven_range is None:
        return "-"
    least, most = (signed(end, study.base.objective_value) for end in study.proven_range)
    return EXACT if least == most else f"{least} to {most}"


def facts(study: WhatIfData) -> list[Fact]:
    found = [cost_fact("Base cost", study.base), cost_fact("Changed cost", study.changed)]
    if study.difference is not None:
        found.append(Fact("Difference", signed(study.difference, study.base.cost), "in cost"))
    if study.emission_difference is not None:
        before, after = study.base.emission, study.changed.emission
        amount = signed(study.emission_difference, before)
        found.append(Fact("Emission", amount, f"from {number(before)} to {number(after)}"))
    return found


def cost_fact(label: str, result: ResultData) -> Fact:
    gap = "" if result.gap is None else f", gap {percent(result.gap)}"
    return Fact(label, number(result.cost), result.status.replace("_", " ") + gap)


def notes(sides: dict[str, ResultData]) -> list[str]:
    """What the solves had to say. A note that all of them share stands once."""
    own = {name: [*r.notes, *["interrupted"] * r.interrupted] for name, r in sides.items()}
    shared = [n for n in next(iter(own.values())) if all(n in each for each in own.values())]
    return shared + [f"{name}: {n}" for name, each in own.items() for n in each if n not in shared]


def scenarios_verdict(scenarios: ScenariosData) -> str:
    table, base = scenarios.table, scenarios.base
    solved = table.dropna(subset="cost")
    words = f"{len(solved):,} of {counted(len(scenarios.changes), 'scenario')} found a schedule."
    if not base.feasible:
        return f"{words} {_fate('The base case', base)}"
    if len(solved):
        least, most = (signed(end, base.cost) for end in solved["difference"].agg(["min", "max"]))
        amount = least if least == most else f"between {least} and {most}"
        words += f" The cost differs from the base's {number(base.cost)} by {amount}."
    return words


def scenario_remarks(scenarios: ScenariosData) -> list[str]:
    """Why scenarios have no schedule, and what their solves had to say."""
    failed = [f"Scenario {name} failed: {error}" for name, error in scenarios.errors.items()]
    results = {f"Scenario {name}": own.changed for name, own in scenarios.solved.items()}
    unsolved = [_fate(name, result) for name, result in results.items() if not result.feasible]
    shed = _shedding({"The base case": scenarios.base, **results})
    return failed + unsolved + shed + notes({"Base": scenarios.base, **results})


def _fate(name: str, result: ResultData) -> str:
    if result.feasible:
        return f"{name} costs {number(result.cost)}."
    state = "is infeasible" if result.status == "infeasible" else "has no solution"
    return f"{name} {state}: {(result.reason or 'no schedule meets every constraint').rstrip('.')}."


def _shedding(sides: dict[str, ResultData]) -> list[str]:
    return [
        f"{name} sheds {number(r.problem.period_hours * r.shed.sum(), 3)} MWh of demand."
        for name, r in sides.items()
        if r.shed is not None and r.shed.max() > NEGLIGIBLE
    ]
