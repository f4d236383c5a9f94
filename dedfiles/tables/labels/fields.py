"""The fields of every table, from fields.csv, and the headings that stand for them.

That one table drives reading, templates, error messages and the manual. A field's measure is
"text", "yes/no", "formula", "ranges", "letter", "number", or the measure that dedkit works in.
The rows for the table "time" belong to every table that has a row for each period.
"""

import csv
import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from dedfiles.tables.labels.headings import Heading, squashed
from dedfiles.tables.labels.measures import converts

Words = frozenset[str]

TIMED = (
    "demand",
    "renewables",
    "forecast",
    "on",
    "available",
    "price",
    "bus_demand",
    "reserve",
    "schedule",
)
NUMBERED = "#"  # in a field's name, and among the words of a heading, where a number stands

_KINDS = ("text", "yes/no", "formula", "ranges", "letter", "number")
_CHUNK = re.compile(r"\d+|[A-Z]{2,}(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+|[#%]")
_LONGEST_WORD = 30


class Field(NamedTuple):
    name: str
    measure: str
    default: str
    meaning: str
    headings: tuple[str, ...]  # besides its name; one with a measure needs that measure
    extra_words: tuple[str, ...]

    @property
    def kind(self) -> str:
        return self.measure if self.measure in _KINDS else "number"

    @property
    def own_measure(self) -> str:
        return "" if self.measure in _KINDS else self.measure.partition(" or ")[0]

    @property
    def heading(self) -> str:
        """As templates write it."""
        return f"{self.name} ({self.own_measure})" if self.own_measure else self.name


class Meaning(NamedTuple):
    field: Field
    measure: str  # the heading's, or the one that its spelling implies


@cache
def lexicon() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


@cache
def all_fields() -> list[tuple[list[str], Field]]:
    """Each field, with the tables that have it."""
    with Path(__file__).with_name("fields.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return [
        (tables.split(), Field(name, measure, default, meaning, listed(others), (*extra.split(),)))
        for tables, name, measure, default, meaning, others, extra in rows
    ]


@cache
def fields_of(table: str) -> dict[str, Field]:
    wanted = {table, "time"} if table in TIMED else {table}
    return {field.name: field for tables, field in all_fields() if wanted & set(tables)}


def listed(text: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in re.split(r"[;\n]", text) if part.strip())


@lru_cache(maxsize=4096)
def meanings(table: str, heading: Heading) -> tuple[Meaning, ...]:
    """The fields that a heading may stand for, the likeliest first."""
    is_trailing = squashed(heading.name) != heading.key
    stem = heading.name.removesuffix(heading.measure) if is_trailing else heading.name
    outside, inside = words_of(stem if heading.key else ""), words_of(heading.aside)
    ranked = []
    for field, spelling, needed, allowed in _spellings(table):
        words = outside if field.kind == "text" and not inside & _terms() else outside | inside
        is_own = spelling.text == field.name
        if "_" in spelling.name and heading.text.lower() == spelling.name:
            ranked.append((200 + is_own, Meaning(field, spelling.measure)))
        elif spelling.measure and not converts(heading.measure, spelling.measure):
            continue
        elif needed <= words <= allowed or (heading.key == spelling.key and words == outside):
            exact = heading.key == spelling.key and NUMBERED not in field.name
            if exact or needed <= words:
                rank = len(needed) + exact * (50 + 50 * is_own)
                ranked.append((rank, Meaning(field, heading.measure)))
    ranked.sort(key=lambda pair: -pair[0])
    found = [meaning for _, meaning in ranked]
    if is_trailing and heading.key and re.fullmatch(r"(?i)hours|mva", heading.measure):
        found += meanings(table, heading._replace(key=squashed(heading.name), measure=""))
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=4096)
def words_of(text: str) -> Words:
    """The words of "MaxGen" and of "generator, maximum" are both max and generator."""
    known = _known_words()
    plain = unicodedata.normalize("NFKC", text)
    chunks = [squashed(chunk) for chunk in _CHUNK.findall(plain)]
    words: list[str] = []
    while chunks:
        count = next((n for n in (4, 3, 2) if "".join(chunks[:n]) in known), 1)
        word, chunks = "".join(chunks[:count]), chunks[count:]
        is_number = word.isdigit() or (word == NUMBERED and bool(words) and not chunks)
        words += [NUMBERED] if is_number else [known.get(w, w) for w in _split(word) or [word]]
    return frozenset(words)


def all_words(heading: Heading) -> Words:
    return words_of(heading.name) | words_of(heading.aside)


@cache
def phrases(key: str) -> tuple[Words, ...]:
    return tuple(map(words_of, listed(lexicon()[key])))


@cache
def word_list(key: str) -> Words:
    return frozenset(lexicon()[key].split())


def _terms() -> Words:
    return word_list("bearing")


@lru_cache(maxsize=4096)
def _split(word: str) -> tuple[str, ...] | None:
    """Known words that were run together, as in "maxoutput"; the fewest that will do."""
    if word in _known_words() and len(word) > 1:
        return (word,)
    if len(word) > _LONGEST_WORD:
        return None
    heads = (word[:n] for n in range(1, len(word)) if word[:n] in _known_words())
    splits = [
        (head, *rest)
        for head in heads
        if (len(head) > 1 or head == "p")
        and (rest := ("i",) if word == head + "i" else _split(word[len(head) :]))
    ]
    return min(splits, key=len, default=None)


@cache
def _known_words() -> dict[str, str]:
    """Each word, with the one that it stands for."""
    texts = [
        lexicon()[key]
        for key in ("filler", "elsewhere", "bearing", "describing", "placing", "gases")
    ]
    for _, field in all_fields():
        texts += [field.name, *(text.partition("(")[0] for text in field.headings)]
        texts += field.extra_words
    known = {word: word for word in re.findall(r"[a-z][a-z0-9]*", " ".join(texts))}
    for word, others in lexicon()["same"].items():
        known |= dict.fromkeys((word, *others.split()), word)
    return known


@cache
def _spellings(table: str) -> list[tuple[Field, Heading, Words, Words]]:
    """Each spelling of each field, with the words that it needs and those that it allows."""
    found = []
    for field in fields_of(table).values():
        extra = word_list("filler").union(*map(words_of, field.extra_words))
        for text in (field.name, *field.headings):
            name, _, measure = text.removesuffix(")").partition("(")
            needed = words_of(name)
            spelling = Heading(text, name.strip(), squashed(name), measure)
            found.append((field, spelling, needed, needed | extra if needed else needed))
    return found
