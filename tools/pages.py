"""Runs the commands of the README and other pages, and holds those pages to what comes out.

usage: python3 tools/pages.py [--update]

It needs the Python package, which brings the command. With --update it writes the outputs and figures into the pages.
A block whose first line is `# Save as NAME` becomes that file. A `text` block is what the `sh` block before it prints.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Each page's figures, with the files that its commands draw.
PAGES = {
    "README.md": {"quickstart.svg": "results/quickstart/convergence.svg"},
    "docs/tutorial.md": {
        "tutorial-gain.svg": "results/paper/gain.svg",
        "tutorial-users.svg": "results/reviewer/users.svg",
    },
    "docs/own-learner.md": {},
}
# `.ci/run` has steps of its own for these.
RUN_ELSEWHERE = ("cargo test", "cargo install", "pip install", "mxl verify", "mxl reproduce")
BLOCK = re.compile(r"```(\w+)\n(.*?)```", flags=re.S)
NUMBER = re.compile(r"(?:< )?-?\d+(?:\.\d+)?(?:e-?\d+)?")


ROUNDING = Decimal("1e-9")


def run(commands: str, folder: Path) -> str:
    printed = ""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for line in commands.splitlines():
        if not line.startswith(RUN_ELSEWHERE):
            command = line.replace("cargo run --", "mxl")
            environment = os.environ | {"PATH": path}
            done = subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True, text=True)
            if done.returncode != 0 or "warning" in done.stderr.lower():
                sys.exit(f"`{line}` failed or warned:\n{done.stdout}{done.stderr}")
            printed += done.stdout
    return printed


def is_the_same_number(shown: str, printed: str) -> bool:
    """Another processor's rounding can tip the last digit, and can carry a gap across the optimum's tolerance."""
    first, second = (Decimal(number.lstrip("< ")) for number in (shown, printed))
    if not any(sign in shown + printed for sign in ".e"):
        return first == second
    last_digit = Decimal(10) ** min(int(number.as_tuple().exponent) for number in (first, second))
    return abs(first - second) <= max(last_digit, ROUNDING)


def agrees(shown: str, printed: str) -> bool:
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", printed).split():
        return False
    return all(map(is_the_same_number, NUMBER.findall(shown), NUMBER.findall(printed)))


def labels(figure: Path) -> list[str]:
    return re.findall(r"<text[^>]*>(.*?)</text>", figure.read_text(), flags=re.S)


def follow(page: str, folder: Path, update: bool) -> list[str]:
    """Does all that the page says, and returns what is stale in it."""
    stale = []
    printed = ""

    def visit(block: re.Match[str]) -> str:
        nonlocal printed
        language, body = block.groups()
        if body.startswith("# Save as "):
            (folder / body.splitlines()[0].removeprefix("# Save as ")).write_text(body)
        elif language == "sh":
            printed = run(body, folder)
        elif language == "text" and not agrees(body, printed):
            stale.append(f"{page} shows\n{body}where the command prints\n{printed}")
            return f"```text\n{printed}```"
        return block.group()

    text = BLOCK.sub(visit, (ROOT / page).read_text())
    for name, drawn in PAGES[page].items():
        shown = ROOT / "docs/images" / name
        if update:
            shutil.copy(folder / drawn, shown)
        elif labels(shown) != labels(folder / drawn):
            stale.append(f"docs/images/{name} is not the figure that {page} draws")
    if update:
        (ROOT / page).write_text(text)
    return stale


def main() -> None:
    update = sys.argv[1:] == ["--update"]
    stale = []
    for page in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            if page != "docs/tutorial.md":
                shutil.copytree(ROOT / "examples", Path(folder) / "examples")
            stale += follow(page, Path(folder), update)
    if stale and not update:
        sys.exit("\n".join([*stale, "To update the pages: python3 tools/pages.py --update"]))


if __name__ == "__main__":
    main()
