"""A what-if as a report, and in a notebook."""

from collections.abc import Iterator

from dedfiles.atomic import PathLike
from dedreport.data.what_if import ScenariosData, WhatIfData
from dedreport.pages.layout import Section, Summary, notebook_html, write_page
from dedreport.pages.pictures import picture
from dedreport.pages.summaries import INTERRUPTED
from dedreport.plots import plot_dispatch
from dedreport.plots import what_if as plots
from dedreport.plots.dispatch import draw_capacity
from dedreport.verdict import has_reservations
from dedreport.what_if import sections, words
from dedreport.wording import size_of

_MOST_ROWS = 500


def write_what_if_report(study: WhatIfData, path: PathLike) -> None:
    write_page(path, _summary(study), _sections(study))


def what_if_html(study: WhatIfData) -> str:
    return notebook_html(_summary(study)._replace(tables=sections.energy_section(study, 24).tables))


def write_scenarios_report(scenarios: ScenariosData, path: PathLike) -> None:
    section = sections.scenario_section(scenarios)
    if bars := min(int(scenarios.table["difference"].count()), plots.MOST_BARS):
        image = picture("A bar for each scenario", plots.plot_scenarios, scenarios, _height(bars))
        section = section._replace(pictures=[image])
    write_page(path, _scenarios_summary(scenarios), [section])


def scenarios_html(scenarios: ScenariosData) -> str:
    tables = sections.scenario_section(scenarios).tables
    return notebook_html(_scenarios_summary(scenarios)._replace(tables=tables))


def _summary(study: WhatIfData) -> Summary:
    problem, sides = study.base.problem, {"Base": study.base, "Changed": study.changed}
    infeasible = any(side.status == "infeasible" for side in sides.values())
    sound = study.conclusive and not any(map(has_reservations, sides.values()))
    return Summary(
        title=problem.name or "What if",
        subtitle=f"{size_of(problem)}. What if {', '.join(study.changes)}?",
        verdict=words.verdict(study),
        tone="bad" if infeasible else "good" if sound else "doubtful",
        facts=words.facts(study),
        notes=[certainty] if (certainty := words.certainty(study)) else [],
        cautions=words.notes(sides),
    )


def _sections(study: WhatIfData) -> Iterator[Section]:
    if study.difference is not None:
        height = _height(min(len(study.energy), plots.MOST_BARS))
        image = picture("The change in each unit's energy", plots.plot_what_if, study, height)
        yield sections.energy_section(study, _MOST_ROWS)._replace(pictures=[image])
        for section in sections.price_sections(study, _MOST_ROWS):
            if section.title == "Prices" and len(study.prices) > 1:
                image = picture("Prices before and after", plots.plot_price_change, study, 3)
                section = section._replace(pictures=[image])
            yield section
    for name, result in ("base", study.base), ("changed", study.changed):
        if result.feasible:
            image = picture("Each unit's output", plot_dispatch, result)
            yield Section(f"Dispatch of the {name} case", pictures=[image])
        else:
            image = picture("Demand against capacity", draw_capacity, result.problem)
            yield Section(f"Demand and capacity in the {name} case", pictures=[image])


def _scenarios_summary(scenarios: ScenariosData) -> Summary:
    problem = scenarios.base.problem
    whole = scenarios.base.feasible and scenarios.table["cost"].count() == len(scenarios.changes)
    remarks = [*words.scenario_remarks(scenarios)]
    return Summary(
        title=problem.name or "Scenarios",
        subtitle=size_of(problem),
        verdict=words.scenarios_verdict(scenarios),
        tone="good" if whole else "doubtful",
        facts=[words.cost_fact("Base cost", scenarios.base)],
        cautions=[INTERRUPTED] * scenarios.interrupted + remarks,
    )


def _height(bars: int) -> float:
    return 1.2 + 0.25 * bars
