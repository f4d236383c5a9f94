"""A what-if on the terminal. The verdict comes last, where the eye is when the command ends."""

from dedreport.console.fitting import print_fitted, say_wrapped
from dedreport.data.what_if import ScenariosData, WhatIfData
from dedreport.pages.layout import Section
from dedreport.terminal import say
from dedreport.what_if import sections, words
from dedreport.wording import size_of

_MOST_ROWS = 48


def print_what_if(study: WhatIfData) -> None:
    problem = study.base.problem
    say(f"{problem.name or 'Case'}: {size_of(problem)}. What if {', '.join(study.changes)}?")
    if study.difference is not None:
        _print(sections.energy_section(study, _MOST_ROWS))
        for section in sections.price_sections(study, _MOST_ROWS):
            _print(section)
    say()
    say_wrapped(words.verdict(study))
    if certainty := words.certainty(study):
        say_wrapped(certainty)
    facts = words.facts(study)
    width = max(len(fact.value) for fact in facts)
    for label, value, remark in facts:
        say(f"  {label:<12}  {value:>{width}}  {remark}")
    for note in words.notes({"Base": study.base, "Changed": study.changed}):
        say_wrapped(note)


def print_scenarios(scenarios: ScenariosData) -> None:
    problem, base = scenarios.base.problem, words.cost_fact("Base cost", scenarios.base)
    say(f"{problem.name or 'Case'}: {size_of(problem)}. {base.label} {base.value} ({base.remark}).")
    _print(sections.scenario_section(scenarios))
    say()
    for line in (*words.scenario_remarks(scenarios), words.scenarios_verdict(scenarios)):
        say_wrapped(line)


def _print(section: Section) -> None:
    for table in section.tables:
        print_fitted(table, "--out or --json gives them all.")
    for paragraph in section.paragraphs:
        say_wrapped(paragraph)
