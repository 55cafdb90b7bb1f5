"""A student's id, and the parameters that follow from it.

Marks depend on these functions, so their results must never change.
"""

import hashlib
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from types import SimpleNamespace
from typing import Any


class Parameters(SimpleNamespace):
    """One student's numbers for one task, as attributes."""

    def __repr__(self) -> str:
        listed = ", ".join(f"{name} = {value!r}" for name, value in vars(self).items())
        return f"Your numbers: {listed}"


def canonical(student_id: str) -> str:
    """The id without case, accents, spaces, punctuation, or a number's leading zeros."""
    letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", student_id).casefold())
    kept = "".join(letter for letter in letters if letter.isalnum())
    return (kept.lstrip("0") or "0") if kept.isdigit() else kept


def draw(student_id: str, label: str, choices: Mapping[str, Sequence[Any]]) -> Parameters:
    """Pick one of each parameter's choices, by a hash that is the same on every machine."""

    def pick(name: str, values: Sequence[Any]) -> Any:
        digest = hashlib.sha256(f"{canonical(student_id)}/{label}/{name}".encode()).digest()
        return values[int.from_bytes(digest[:8]) % len(values)]

    return Parameters(**{name: pick(name, values) for name, values in choices.items()})


def spaced(first: float, last: float, step: float) -> tuple[float, ...]:
    """first, first + step, … up to last, as short decimals: 0.3, never 0.30000000000000004."""
    start, stop, stride = (Decimal(str(value)) for value in (first, last, step))
    return tuple(float(start + n * stride) for n in range(int((stop - start) / stride) + 1))
