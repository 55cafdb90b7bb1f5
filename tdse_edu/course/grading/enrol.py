"""Turning the files that were handed in into the course's students and their submissions."""

from collections import defaultdict

from ..homework.identity import canonical
from .collect import File, chosen, helpers
from .gradebook import Course
from .names import Label, file_key, platform_label
from .records import Record, Records
from .roster import Student, match

_NOT_LISTED = "No single student on the roster fits this name, so the name serves as the id."


def enrol(
    handed_in: dict[Label, list[File]], roster: list[Student], records: Records, course: Course
) -> None:
    """Copy each student's work into the course. The work of earlier runs stays."""
    students = _identified(handed_in, roster, records)
    keys = {file_key(student.id) for student in students}
    former = {record.file: key for key, record in records.students.items() if key not in keys}
    for student, files in students.items():
        key = file_key(student.id)
        notebook, notes = chosen(files, course.set_name)
        course.enrol(key, student.name)
        if notebook:
            work = {f"{course.set_name}.ipynb": notebook.read(), **helpers(notebook, files)}
            course.submit(key, work)
        elif course.submitted(key):
            notes.append("The notebook of an earlier run was marked instead.")
        record = records.students.setdefault(key, Record(student.id))
        record.name, record.file = student.name, (notebook or files[0]).path
        record.collected = notes + [_NOT_LISTED] * bool(roster and student not in roster)
        if old_key := former.pop(record.file, None):  # the same file under a new id
            course.copy_hand_marks(course.marks(old_key), key)
            records.rename(old_key, key)
            course.remove(old_key)
    for student in roster:
        if (key := file_key(student.id)) not in records.students:
            records.students[key] = Record(student.id, student.name, "", ["Nothing was handed in."])
            course.enrol(key, student.name)
    listed = {file_key(student.id) for student in roster}
    for key, record in list(records.students.items()):
        if roster and key not in listed and not record.file and not record.marked:
            records.renamed[key] = ""  # struck off the roster, with nothing to lose
            del records.students[key]
            course.remove(key)


def _identified(
    handed_in: dict[Label, list[File]], roster: list[Student], records: Records
) -> dict[Student, list[File]]:
    """Each student's files. Namesakes whom a platform has numbered apart stay apart."""
    earlier = [part for record in records.students.values() for part in record.file.split("/")]
    labels = {*handed_in, *map(platform_label, earlier)}
    numbers = defaultdict(set)
    for label in filter(None, labels):
        numbers[canonical(label.name)].add(label.number)

    students: dict[Student, list[File]] = defaultdict(list)
    for label, files in handed_in.items():
        student = match(label, roster)
        is_shared = label.number and len(numbers[canonical(label.name)] - {""}) > 1
        if student and is_shared and canonical(label.number) not in student.aliases:
            student = None
        name = f"{label.name} {label.number}" if is_shared else label.name
        students[student or Student(name, label.name)] += files
    return students
