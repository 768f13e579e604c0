"""Bad input, described so that the user can mend it."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

MOST_PROBLEMS_SHOWN = 100


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input: what, where, and how to mend it."""

    message: str
    file: str | None = None
    line: int | None = None
    subject: str | None = None
    """The component, column or option at fault."""
    mend: str | None = None

    def __str__(self) -> str:
        place = self.file
        if self.line is not None:
            place = f"{self.file}:{self.line}" if self.file else f"line {self.line}"
        text = ": ".join(part for part in (place, self.subject, self.message) if part)
        return f"{text}. {self.mend}" if self.mend else text


class InputError(ValueError):
    """Every problem found in one input, raised together. It is a `ValueError`.

    Attributes:
        problems: Each has a `message` and, where known, a `file`, a `line`, a `subject` and
            advice in `mend`.

    >>> import busrank
    >>> try:
    ...     busrank.build("rnig", 6)
    ... except busrank.InputError as error:
    ...     error.problems[0].mend
    "Did you mean 'ring'?"
    """

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > len(lines):
            lines.append(f"... and {len(self.problems) - len(lines)} more problems")
        return "\n".join(lines)


def raise_all(problems: Iterable[Problem]) -> None:
    """Raise the problems, if there are any, in line order and without repeats."""
    if found := dict.fromkeys(problems):
        raise InputError(*sorted(found, key=lambda problem: problem.line or 0))


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists the choices when none is near.

    >>> suggest("braker", ["bus", "breaker"])
    "Did you mean 'breaker'?"
    """
    by_case = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(word.casefold()[:100], by_case, n=1)
    if near:
        return f"Did you mean '{by_case[near[0]]}'?"
    names = list(by_case.values())
    if not names:
        return "There is none to choose from."
    return f"Choose from: {', '.join(names[:20])}{' ...' if len(names) > 20 else '.'}"
