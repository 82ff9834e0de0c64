"""What only the user can tell about the tables, and the flags that answer it."""

import re
import shlex
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bsslrp.formats.overrides import flag

_MAX_LISTED = 40
_EXPANDED = re.compile(r'["$`\\!]')  # by a shell, even between double quotes


class Answer(NamedTuple):
    option: str  # an override
    value: str
    title: str = ""  # the heading that it is about


class Question(NamedTuple):
    place: str
    text: str
    guess: Sequence[Answer]  # the likeliest answer


def naming(name: str, title: str) -> Answer:
    return Answer("column", name, _one_line(title))


def ignoring(title: str) -> Answer:
    return Answer("ignore_column", "", _one_line(title))


def skipping(title: str, value: str) -> Answer:
    return Answer("skip_rows", _one_line(value), _one_line(title).replace("=", " "))


def _one_line(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def as_flags(answers: Iterable[Answer]) -> str:
    """Words for a shell, in which a heading stays text."""
    words = []
    for answer in answers:
        value = _value(answer)
        quoted = shlex.quote(value) if _EXPANDED.search(value) else f'"{value}"'
        words.append(f"{flag(answer.option)} {quoted if answer.title else value}")
    return " ".join(words)


def as_arguments(answers: Iterable[Answer]) -> str:
    """Keyword arguments for Python."""
    groups: dict[str, list[Answer]] = {}
    for answer in answers:
        groups.setdefault(answer.option, []).append(answer)
    words = []
    for option, group in groups.items():
        by_name = {answer.value: answer.title for answer in group}
        value: object = list(map(_value, group))
        if option == "column" and len(by_name) == len(group):
            value = by_name
        elif not group[0].title:
            value = int(group[0].value) if group[0].value.isdecimal() else group[0].value
        words.append(f"{option}={value!r}")
    return ", ".join(words)


def _value(answer: Answer) -> str:
    option, value, title = answer
    return {"column": f"{value}={title}", "skip_rows": f"{title}={value}"}.get(option, title or value)


def guesses(questions: Iterable[Question]) -> list[Answer]:
    """A later word on a column, such as its unit, replaces an earlier one."""
    answers = (answer for question in questions for answer in question.guess)
    latest = {
        (option, title, value if option == "skip_rows" else ""): Answer(option, value, title)
        for option, value, title in answers
    }
    return list(latest.values())


def message(questions: Sequence[Question], line: str) -> str:
    """All questions at once, and the line of their likeliest answers."""
    texts = [f"{question.place}: {question.text}" for question in questions[:_MAX_LISTED]]
    if len(questions) > 1:
        rest = [f"and {len(questions) - _MAX_LISTED} more"] if len(questions) > _MAX_LISTED else []
        texts = [f"{len(questions)} questions about the tables:", *texts, *rest]
    ending = f"\nThe likeliest answers, to check and to add:\n  {line}" if line else ""
    return "\n  ".join(texts) + ending
