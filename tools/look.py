"""Run a lesson in JupyterLab, move its controls, and take screenshots.

python tools/look.py notebooks/04_free_packet.ipynb shots --dark --set r=1 k=4 --set Δt=0.05
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from browser.lab import Lab, chromium, jupyterlab  # noqa: E402

PAGE_HEIGHT = 1700


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("notebook", type=Path)
    parser.add_argument("folder", type=Path, help="where the screenshots go")
    parser.add_argument("--dark", action="store_true", help="use the dark theme")
    parser.add_argument("--pages", action="store_true", help="also shoot the whole lesson")
    parser.add_argument("--explorer", type=int, default=0, help="which explorer --set moves")
    parser.add_argument(
        "--set",
        nargs="+",
        action="append",
        default=[],
        metavar="LABEL=VALUE",
        help="move controls, then shoot; may be repeated",
    )
    return parser.parse_args()


def shoot(lab: Lab, options: argparse.Namespace) -> None:
    def save(name: str, target) -> None:
        path = options.folder / f"{options.notebook.stem[:2]}-{name}.png"
        target.screenshot(path=path)
        print(path)

    for index in range(lab.notebook.locator(".tdse-explorer").count()):
        save(f"explorer{index}", lab.explorer(index).element)
    if options.pages:
        lab.page.set_viewport_size({"width": 1280, "height": PAGE_HEIGHT})
        scroller = lab.notebook.locator(".jp-WindowedPanel-outer")
        for number, top in enumerate(range(0, 10**6, PAGE_HEIGHT - 200)):
            reached = scroller.evaluate("(e, top) => (e.scrollTop = top, e.scrollTop)", top)
            lab.page.wait_for_timeout(700)
            save(f"page{number}", scroller)
            if reached < top - 1:
                break
        lab.page.set_viewport_size({"width": 1280, "height": 720})
    for number, changes in enumerate(options.set):
        view = lab.explorer(options.explorer)
        with view.updating():
            for change in changes:
                view.type(*change.rsplit("=", 1))
        while True:  # until the pictures have stopped coming
            version = view.player.get_attribute("data-version")
            lab.page.wait_for_timeout(1500)
            busy = view.player.locator("progress").is_visible()
            if version == view.player.get_attribute("data-version") and not busy:
                break
        print(view.settings)
        save(f"set{number}", view.element)


def main() -> None:
    options = arguments()
    options.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as copy:
        shutil.copy(options.notebook, copy)
        with jupyterlab(copy) as server, chromium() as browser:
            lab = Lab(browser, server, reduced_motion="reduce")  # players rest at their poster
            if options.dark:
                lab.set_theme(dark=True)
            lab.open(options.notebook.name)
            lab.run_all()
            shoot(lab, options)
            for problem in lab.problems() + lab.errors:
                print("PROBLEM:", problem)


if __name__ == "__main__":
    main()
