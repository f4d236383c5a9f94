"""A what-if on the terminal. The verdict comes last, where the eye is when the command ends."""

from dedreport.data.what_if import ScenariosData, WhatIfData
from dedreport.pages.layout import Section
from dedreport.terminal import notify, print_table, say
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
    say(words.verdict(study))
    if certainty := words.certainty(study):
        say(certainty)
    facts = words.facts(study)
    width = max(len(fact.value) for fact in facts)
    for label, value, remark in facts:
        say(f"  {label:<12}  {value:>{width}}  {remark}")
    for note in words.notes({"Base": study.base, "Changed": study.changed}):
        notify(f"note: {note}")


def print_scenarios(scenarios: ScenariosData) -> None:
    problem, base = scenarios.base.problem, words.cost_fact("Base cost", scenarios.base)
    say(f"{problem.name or 'Case'}: {size_of(problem)}. {base.label} {base.value} ({base.remark}).")
    _print(sections.scenario_section(scenarios))
    say()
    for line in (*words.scenario_remarks(scenarios), words.scenarios_verdict(scenarios)):
        say(line)


def _print(section: Section) -> None:
    say()
    for paragraph in section.paragraphs:
        say(paragraph)
    for table in section.tables:
        print_table(table.header, table.rows, table.left)
        if table.omitted:
            say(f"Not shown: {table.omitted}. --out or --json gives them all.")
