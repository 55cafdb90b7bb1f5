"""Generated submissions of set 01, for the tests of `check` and `grade`."""

import csv
import hashlib
import json

from homework_cases.harness import ROOT

SET = "01_euler_to_leapfrog"
FILE = f"{SET}.ipynb"
POINTS = {"euler": 2, "three_levels": 3, "bugs": 2, "blow_up": 3}
ESSAY = "The growth tends to 1 as Δt → 0, but Euler needs 16 times the steps; the leapfrog, 4."

RIGHT = {
    "euler": "def euler_step(H, psi, dt, hbar):\n    return psi + dt * H.dot(psi) / (1j * hbar)",
    "three_levels": """def leapfrog(H, psi0, psi1, dt, n, hbar):
    levels = [psi0, psi1]
    while len(levels) <= n:
        levels.append(levels[-2] - 2j * dt / hbar * H.dot(levels[-1]))
    return levels[-1]""",
    "bugs": """def euler_norms(H, psi0, dx, dt, steps):
    step = np.eye(len(H)) - 1j * dt * H
    states = [np.linalg.matrix_power(step, n) @ psi0 for n in range(steps + 1)]
    return [np.vdot(psi, psi).real * dx for psi in states]""",
    "blow_up": """low, high, n_double = 1 - mine.weight, mine.weight, 0
while low + high <= 2:
    low, high = low * (1 + mine.dt**2), high * (1 + (mine.E_high * mine.dt) ** 2)
    n_double += 1
dt_limit = 1 / mine.E_high""",
}
BACKWARDS = "def euler_step(H, psi, dt, hbar):\n    return psi + 1j * dt / hbar * (H @ psi)"
ENDLESS = "def leapfrog(H, psi0, psi1, dt, n, hbar):\n    while n > 0:\n        pass"


class Work:
    """An exercise as a student changes it. Each method returns the work, so that calls chain."""

    def __init__(self, student_id="", **answers):
        self.notebook = json.loads((ROOT / "exercises" / FILE).read_bytes())
        self.edit("student_id", f"STUDENT_ID = {student_id!r}")
        for task, source in answers.items():
            self.edit(f"{task}_answer" if task in POINTS else task, source)

    @property
    def cells(self):
        return self.notebook["cells"]

    def index(self, name):
        return [cell.get("id") for cell in self.cells].index(name)

    def edit(self, name, source):
        self.cells[self.index(name)]["source"] = source
        return self

    def delete(self, *names):
        for name in names:
            del self.cells[self.index(name)]
        return self

    def add(self, after, source, kind="code"):
        cell = {"cell_type": kind, "metadata": {}, "source": source}
        self.cells.insert(self.index(after) + 1, cell)
        return self

    def without_metadata(self):
        self.notebook["metadata"] = {}
        for n, cell in enumerate(self.cells):
            cell.update(metadata={}, id=f"x{n}")
        return self

    def __bytes__(self):
        return json.dumps(self.notebook).encode()


def solved(student_id, **changes):
    return Work(student_id, **{**RIGHT, "smaller_steps": ESSAY, **changes})


def hand_in(folder, files):
    """Write each work, text or bytes at its path in the folder."""
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(
            content.encode() if isinstance(content, str) else bytes(content)
        )
    return folder


def snapshot(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {
        path: (hashlib.sha256(path.read_bytes()).digest(), path.stat().st_mtime) for path in files
    }


def sheet(path, separator=","):
    """A sheet's rows by id."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file, delimiter=separator)}


def fill_in(path, edits, separator=",", encoding="utf-8-sig"):
    """Change cells, given by id and then by column, and save the sheet as a spreadsheet might."""
    rows = sheet(path)
    for student_id, cells in edits.items():
        rows[student_id].update(cells)
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.DictWriter(file, list(next(iter(rows.values()))), delimiter=separator)
        writer.writeheader()
        writer.writerows(reversed(rows.values()))
