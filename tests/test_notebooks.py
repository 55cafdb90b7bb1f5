"""House rules for the lessons as they are stored. nbval checks what they compute."""

import json
import re
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest

from tdse_edu.views import explorers

FOLDER = Path(__file__).resolve().parents[1] / "notebooks"
PATHS = sorted(FOLDER.glob("*.ipynb"))
WITHOUT_HOMEWORK = ("00", "17")
MACHINE_PATH = r"(?<![\w.])/(home|Users|tmp|usr|opt|root|var|work)/|[A-Z]:\\\\\w+\\\\|site-packages"


class Lesson:
    def __init__(self, path):
        self.path = path
        self.notebook = nbformat.read(path, as_version=4)
        self.code = [cell for cell in self.notebook.cells if cell.cell_type == "code"]
        self.outputs = [output for cell in self.code for output in cell.outputs]
        texts = [cell.source for cell in self.notebook.cells if cell.cell_type == "markdown"]
        self.prose = "\n\n".join(texts)
        words = re.sub(r"(?s)```.*?```|\$\$.*?\$\$|\$.*?\$|`.*?`", "", self.prose)
        self.links = re.findall(r"\]\(([^)\s]+)\)", words)
        self.explorers = re.findall(r'explore\(\s*"(\w+)"', "".join(c.source for c in self.code))


@pytest.fixture(scope="module", params=PATHS, ids=lambda path: path.stem)
def lesson(request):
    return Lesson(request.param)


def test_the_course_is_complete():
    assert [path.name[:3] for path in PATHS] == [f"{number:02}_" for number in range(18)]


def test_every_explorer_is_in_a_lesson():
    assert {name for path in PATHS for name in Lesson(path).explorers} == set(explorers.names())


def test_is_valid_and_under_a_megabyte(lesson):
    nbformat.validate(lesson.notebook)
    assert lesson.notebook.metadata.kernelspec.name == "python3"
    assert lesson.path.stat().st_size < 1_000_000


def test_was_run_once_from_top_to_bottom(lesson):
    assert [cell.execution_count for cell in lesson.code] == list(range(1, len(lesson.code) + 1))
    assert any("image/png" in output.get("data", {}) for output in lesson.outputs)


def test_holds_no_widget_state_and_no_script(lesson):
    assert "widgets" not in lesson.notebook.metadata
    stored = json.dumps(lesson.outputs)
    assert "vnd.jupyter.widget" not in stored
    assert "<script" not in stored


def test_holds_no_traceback_and_no_stray_warning(lesson):
    assert not [o for o in lesson.outputs if o.output_type == "error" or o.get("name") == "stderr"]


def test_holds_no_path_of_a_machine(lesson):
    without_pictures = re.sub(r'"image/png": "[^"]*"', "", json.dumps(lesson.notebook))
    assert not re.search(MACHINE_PATH, without_pictures)


def test_pictures_have_text_alternatives(lesson):
    for output in lesson.outputs:
        if "image/png" in output.get("data", {}):
            assert len(output.metadata.get("image/png", {}).get("alt", "").split()) >= 3
    assert "![](" not in lesson.prose


def test_links_resolve(lesson):
    local = [unquote(link.partition("#")[0]) for link in lesson.links if "://" not in link]
    assert [link for link in local if not (FOLDER / link).exists()] == []


def test_leads_to_its_homework_and_the_next_lesson(lesson):
    number = lesson.path.name[:2]
    if number not in WITHOUT_HOMEWORK:
        assert f"../exercises/{lesson.path.name}" in lesson.links
    if number != "17":
        assert any(link.startswith(f"{int(number) + 1:02}_") for link in lesson.links)


def test_has_the_shape_of_a_lesson(lesson):
    assert lesson.notebook.cells[0].source.startswith("# ")
    assert "plumbing" in lesson.code[0].metadata.get("tags", [])
    assert lesson.explorers
    assert lesson.prose.count("<details") == lesson.prose.count("</details>") > 0
    assert "## Take away" in lesson.prose


def test_code_cells_are_short(lesson):
    assert max(len(cell.source.splitlines()) for cell in lesson.code) <= 30
