"""A course of two tiny lessons, for tests of the tools that copy, present and publish one."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

SECRET = "the_worked_answer"
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def write_notebook(path, *cells):
    """Text that starts with # is Markdown, other text is code, and a cell is itself."""
    made = [
        cell
        if not isinstance(cell, str)
        else (new_markdown_cell if cell.startswith("#") else new_code_cell)(cell)
        for cell in cells
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=made, metadata={"kernelspec": KERNEL}), path)
    return path


def write_course(root):
    write_notebook(root / "notebooks/00_start_here.ipynb", "# Start", "print(6 * 7)")
    write_notebook(root / "notebooks/01_free_packet.ipynb", "# Free", "1 + 1")
    write_notebook(root / "exercises/01_free_packet.ipynb", "# Homework", "answer = ...")
    write_notebook(root / "solutions/01_free_packet.ipynb", "# Solved", f"answer = '{SECRET}'")
    (root / "docs").mkdir()
    (root / "docs/api.md").write_bytes(b"# API\n")
    return root
