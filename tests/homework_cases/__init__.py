"""Answers that students might give. `set01.CASES` belongs to set 01, and so on.

A case replaces some of the solution's answers. Where the answer is a value, the case may give a
function of `s`, which holds the solution's variables and the student's numbers, `s.mine`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    task: str
    hint: str | None
    answers: dict


def wrong(task, hint, /, **answers):
    """A typical mistake. The check must fail, with a hint that contains `hint`."""
    return Case(task, hint, answers)


def right(task, /, **answers):
    """A right answer, written differently from the solution. The check must pass."""
    return Case(task, None, answers)
