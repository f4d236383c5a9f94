"""Write the tables of fields at the end of input-files.md, from the table that drives reading."""

from pathlib import Path

from dedfiles.tables.labels.fields import NUMBERED, TIMED, Field, all_fields, lexicon

PAGE = Path(__file__).parents[1] / "input-files.md"
MARK = "<!-- docs/site/fields.py writes the rest of this page. -->\n"
HEADINGS_SHOWN = 5
LEADS = {
    "time": f"Any of these may say which period a row is for, in {', '.join(TIMED)}.",
    "case": "A row for each setting, with the key and its value.",
    "schedule": "A long schedule for `check`, with a row for each period and unit.",
}


def page() -> str:
    by_table: dict[str, list[Field]] = {}
    for tables, field in all_fields():
        for table in tables:
            by_table.setdefault(table, []).append(field)
    titles = lexicon()["tables"]
    order = dict.fromkeys(("units", "demand", "time", *titles, *by_table))
    sections = (section(table, by_table[table]) for table in order if table in by_table)
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "".join(sections)


def section(table: str, fields: list[Field]) -> str:
    titles = ", ".join(lexicon()["tables"].get(table, "").split())
    lead = " ".join(filter(None, (LEADS.get(table), titles and f"Other titles: {titles}.")))
    header = (
        "| Field | Measure | Default | Meaning | Some other headings |\n|---|---|---|---|---|\n"
    )
    return f"\n### `{table}`\n\n{lead}\n\n{header}" + "".join(map(row, fields))


def row(field: Field) -> str:
    name = f"`{field.name.replace(NUMBERED, 'N')}`"
    headings = ", ".join(field.headings[:HEADINGS_SHOWN]).replace(NUMBERED, "N")
    cells = name, field.measure, field.default, field.meaning, headings
    return "| " + " | ".join(cells).replace("$", "\\$") + " |\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
