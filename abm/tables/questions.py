"""What a reader asks when a file is ambiguous, and the options that answer it. Each must work as it is typed.

A question is put in two ways. Its text is for a terminal, and suggests a few options to type. Its `asks` and
`answers` are for a page, where the user chooses among all the answers and sees no option.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

from abm.errors import InputError
from abm.translation import Message, in_words, joined, msg
from abm.translation.messages import Part

MOST_ANSWERS = 500
_MOST_LISTED = 8


class Answer(NamedTuple):
    """One choice.

    Attributes:
        label: A message in plain words, or the user's own header or value.
        options: Each flag with its value, unquoted, to be added to the command line.
    """

    label: str
    options: tuple[tuple[str, str], ...]

    @property
    def as_typed(self) -> str:
        """Its options, quoted for a shell."""
        return " ".join(typed(*own) for own in self.options)


class Question(InputError):
    """A refusal that an option would settle.

    Attributes:
        asks: The problem and the question, in words that name no option.
        answers: Every choice, up to `MOST_ANSWERS`.
    """

    def __init__(self, text: str, asks: str, answers: Iterable[Answer]) -> None:
        super().__init__(text)
        self.asks, self.answers = asks, _distinct(answers)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.asks, self.answers), vars(self)


class Guess(Message):
    """A note that an option can overrule. `asks` and `answers` are as in a `Question`, or else empty."""

    asks: str
    answers: tuple[Answer, ...]

    def __new__(cls, *parts: Part, asks: str = "", answers: Iterable[Answer] = ()) -> Self:
        note = super().__new__(cls, *parts)
        note.answers = _distinct(answers)
        note.asks = asks if note.answers else ""
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.parts, vars(self)

    @classmethod
    def of(cls, fact: str, ask: str, answers: Iterable[Answer], mend: str) -> Self:
        """As `question`."""
        return cls(sentences(fact, mend), asks=sentences(fact, ask), answers=answers)


def question(problem: str, ask: str, answers: Sequence[Answer], mend: str) -> InputError:
    """After the problem, a page shows `ask` and a terminal `mend`. With no answers it is a plain refusal."""
    text = sentences(problem, mend)
    return Question(text, sentences(problem, ask), answers) if answers else InputError(text)


def question_in(error: BaseException | None) -> Question | None:
    """The error if it is a question, or the question that it was raised in place of, as to add a prefix."""
    while isinstance(error, InputError) and not isinstance(error, Question):
        error = error.__cause__ or error.__context__
    return error if isinstance(error, Question) else None


def answer(label: str, flag: str, value: object) -> Answer:
    """One with a single option."""
    return Answer(label, ((flag, f"{value}"),))


def value_answers(flag: str, values: Iterable[str], prefix: str = "") -> list[Answer]:
    """One for each of the user's own names or values. The option has `prefix` in front of it."""
    return [answer(own, flag, f"{prefix}{own}") for own in values]


def column_answers(role: str, columns: Iterable[str]) -> list[Answer]:
    """One for each column that may have a role."""
    return value_answers("--column", columns, f"{role}=")


def _distinct(answers: Iterable[Answer]) -> tuple[Answer, ...]:
    return tuple(dict.fromkeys(answers))[:MOST_ANSWERS]


def as_options(answers: Iterable[Answer]) -> str:
    """As alternatives to type."""
    return either(own.as_typed for own in answers)


def choose_one(answers: Iterable[Answer]) -> str:
    """A sentence for a terminal."""
    return msg("Choose one: {options}.", options=as_options(answers))


def say_which(answers: Iterable[Answer]) -> str:
    """A sentence for a terminal."""
    return msg("Say which: {options}.", options=as_options(answers))


def say_so(answers: Iterable[Answer]) -> str:
    """A sentence for a terminal."""
    return msg("Say so: {options}.", options=as_options(answers))


def sentences(*texts: str) -> str:
    """With a space between those that are not empty."""
    return joined(" ", filter(None, texts))


def shortened(name: object, most: int = 40) -> str:
    """A user's name or cell, which may be of any length. A message stays whole."""
    return name if isinstance(name, Message) else str(name)[:most]


def listed(names: Iterable[object], most: int = _MOST_LISTED) -> str:
    """The first few."""
    shown = list(map(shortened, names))
    first = joined(", ", shown[:most])
    return msg("{first} and {count:,} more", first=first, count=len(shown) - most) if shown[most:] else first


def typed(flag: str, value: object) -> str:
    """An option for a command line. A value that is no plain word is quoted."""
    text = str(value)
    if re.fullmatch(r"\w[\w.-]*", text, re.ASCII):
        return f"{flag} {text}"
    return f"{flag} '" + text.replace("'", "'\"'\"'") + "'"


def either(options: Iterable[str]) -> str:
    """As alternatives."""
    return in_words(dict.fromkeys(options), alternatives=True)
