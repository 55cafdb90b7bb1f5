"""Whose file is it? The names that learning platforms give to files and folders."""

import hashlib
import re
from collections.abc import Iterable
from typing import NamedTuple

from ..homework.identity import canonical

NOTEBOOK = re.compile(r"\.ipynb(\.json|\.txt)?$", re.IGNORECASE)  # browsers add the second ending

_PLATFORMS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<name>.+?)_(?P<number>\d+)_assignsubmission_",  # Moodle
        r".+_(?P<name>[^_]+)_attempt_\d{4}-\d\d-\d\d(?P<number>)",  # Blackboard
        r"(?P<number>\d+)-\d+ - (?P<name>.+?) ?- ",  # Brightspace
        r"(?P<name>[^\W\d_][^_]*)_(?:(?:LATE|late)_)?(?P<number>\d{3,})_\d{5,}_",  # Canvas
    )
]
_COPY = re.compile(r"\(\d+\)|-Copy\d*|^Copy of ")
_NOBODY = {"exercises", "homework", "submissions", "submitted"}
_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)\d")  # Windows cannot name a file so


class Label(NamedTuple):
    """The student's name or id as a file shows it, and the platform's number for them."""

    name: str
    number: str = ""


def platform_label(part: str) -> Label | None:
    """The student in a file's or folder's name, if a known platform wrote it."""
    match = next(filter(None, (pattern.match(part) for pattern in _PLATFORMS)), None)
    return Label(match["name"].strip(), match["number"]) if match else None


def label(part: str, set_names: Iterable[str]) -> Label | None:
    """The student in a file's or folder's name: what is left without the set's name."""
    if known := platform_label(part):
        return known
    text = stem(part)
    if text != part:  # a folder "Ada (2)" is another Ada; a file is a second download
        text = _COPY.sub("", text)
    for name in set_names:
        text = re.sub(re.escape(name).replace("_", "[-_ ]"), " ", text, flags=re.IGNORECASE)
    text = " ".join(text.strip(" _-").split())
    return Label(text) if text and text.casefold() not in _NOBODY else None


def stem(part: str) -> str:
    """A notebook's or a zip's name without its ending."""
    return re.sub(r"\.zip$", "", NOTEBOOK.sub("", part), flags=re.IGNORECASE)


def words(text: str) -> list[str]:
    """The words of a name, without case, accents and punctuation."""
    return [word for word in map(canonical, re.split(r"[\s_,;]+", text)) if word]


def file_key(student_id: str) -> str:
    """A name for the student's files that is safe on any system and in any spreadsheet."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,39}", student_id) and not _RESERVED.fullmatch(
        student_id
    ):
        return student_id
    letters = "-".join(words(student_id)).encode("ascii", "ignore").decode().strip("-")[:30]
    return f"{letters or 'student'}-{hashlib.sha256(student_id.encode()).hexdigest()[:6]}"
