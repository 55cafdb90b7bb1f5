"""Running a restored notebook, and reading each task's verdict from it."""

import re
import threading
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from ..homework import Homework
from ..homework.notebooks import ID_CELL, TEXT_STUB, cell_name, has_role
from ..homework.tasks import BY_HAND, FAILED, NOT_ATTEMPTED, PASSED, Task, Verdict, load
from .kernel import Allowance, Kernel, Outcome, error_output
from .restore import is_check, is_display

_PATIENCE = 3  # after this many mishaps, a cell gets a quarter of the time
_MOST_MISHAPS = 12
_GIVEN_SECONDS = 120  # at least this for the teacher's own cells, which import and compile


@dataclass
class Report:
    """What running one notebook showed."""

    verdicts: dict[str, Verdict] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    mishaps: int = 0


def judge(
    notebook: NotebookNode,
    student_id: str,
    folder: Path,
    allowance: Allowance,
    cancel: threading.Event | None = None,
) -> Report:
    """Run the notebook in `folder`, and fill in its outputs.

    A cell that takes the kernel down is left out: a new kernel runs the earlier cells again and
    goes on. Every check that did not pass ends with an error output, which nbgrader scores as 0.
    """
    set_name = notebook.metadata.tdse_edu.homework
    tasks, report = load(set_name), Report()
    # Each check gets a new `hw`, so nothing that the student did to theirs counts.
    fresh = f"from {Homework.__module__} import Homework\nhw = Homework{set_name, student_id}\n"
    cells = [cell for cell in notebook.cells if cell.cell_type == "code" and not is_display(cell)]
    done: set[str] = set()
    while report.mishaps < _MOST_MISHAPS and not done >= {cell.id for cell in cells}:
        kernel = Kernel(folder, allowance.megabytes, cancel or threading.Event())
        try:
            for cell in list(cells):
                source = fresh + cell.source if is_check(cell) else cell.source
                outcome = kernel.run(source, _seconds(cell, allowance, report))
                if is_check(cell):
                    report.verdicts[cell.id] = _verdict(tasks[cell.id], outcome)
                if outcome.mishap or cell.id not in done:
                    _note(cell, outcome, tasks, report)
                cell.outputs = outcome.outputs
                done.add(cell.id)
                if is_check(cell) or not kernel.is_alive:
                    cells.remove(cell)
                if not kernel.is_alive or report.mishaps == _MOST_MISHAPS:
                    break
        finally:
            kernel.close()
    if report.mishaps == _MOST_MISHAPS:
        report.notes.append(f"After {_MOST_MISHAPS} stopped cells, the rest was not run.")
    return settled(notebook, report)


def settled(notebook: NotebookNode, report: Report) -> Report:
    """Give every task a verdict, also if it never ran, and make the check cells agree."""
    verdicts = {}
    for cell in notebook.cells:
        name = cell_name(cell)
        if is_check(cell):
            verdict = verdicts[name] = report.verdicts.get(name, Verdict(NOT_ATTEMPTED))
            cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
            if verdict.state != PASSED:
                cell.outputs = [error_output(verdict.state.capitalize(), verdict.hint)]
        elif has_role(cell, "grade"):
            verdicts[name] = Verdict(NOT_ATTEMPTED if cell.source == TEXT_STUB else BY_HAND)
    report.verdicts = verdicts
    return report


def _seconds(cell: NotebookNode, allowance: Allowance, report: Report) -> float:
    if cell_name(cell) == ID_CELL or (has_role(cell, "locked") and not is_check(cell)):
        return max(allowance.seconds, _GIVEN_SECONDS)
    return allowance.seconds / (4 if report.mishaps >= _PATIENCE else 1)


def _error(outcome: Outcome) -> str:
    errors = [out for out in outcome.outputs if out.output_type == "error"]
    if not errors:
        return ""
    text = re.sub(r"\(\d+\.py, ", "(", " ".join(errors[-1].evalue.split()))
    return f"{errors[-1].ename}: {text[:200]}".rstrip(":. ")


def _verdict(task: Task, outcome: Outcome) -> Verdict:
    """The verdict that the check showed last. No verdict is no pass."""
    if outcome.mishap:
        return Verdict(FAILED, f"Your code {outcome.mishap}. Does every loop and recursion end?")
    states = {task.summary(Verdict(state)): state for state in (PASSED, FAILED, NOT_ATTEMPTED)}
    for output in reversed(outcome.outputs):
        headline, _, hint = output.get("data", {}).get("text/plain", "").partition("\n")
        if headline in states:
            if states[headline] == PASSED and _error(outcome):
                return Verdict(FAILED, f"A further test of your teacher's gave {_error(outcome)}.")
            return Verdict(states[headline], hint)
    return Verdict(FAILED, f"The check did not finish. {_error(outcome)}".strip())


def _note(cell: NotebookNode, outcome: Outcome, tasks: dict[str, Task], report: Report) -> None:
    report.mishaps += bool(outcome.mishap)
    task = tasks.get(cell_name(cell).removesuffix("_answer"))
    first_line = cell.source.strip().partition("\n")[0][:50]
    place = f"The answer to task {task.number}" if task else f"The cell that starts `{first_line}`"
    if outcome.mishap:
        report.notes.append(f"{place} {outcome.mishap}.")
    elif _error(outcome) and not is_check(cell):
        report.notes.append(f"{place} raised {_error(outcome)}.")
