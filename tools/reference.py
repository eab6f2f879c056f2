"""Writes docs/reference from the source: the commands' help, the package's docstrings, and the two schemas.

usage: python3 tools/reference.py [--check]

It needs the Python package, built from this checkout. With --check it writes nothing, and fails if a page is stale.
"""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import schema_pages
from schema_pages import cell

import mxl

FOLDER = Path(__file__).resolve().parents[1] / "docs/reference"
NOTICE = "<!-- tools/reference.py writes this page from the source. -->\n\n"


def printed(*words: str) -> str:
    return subprocess.run([sys.executable, "-m", "mxl", *words], capture_output=True, text=True, check=True).stdout


def commands() -> str:
    overview = printed("--help")
    names = re.findall(r"^  ([a-z]+) ", overview.split("Commands:")[1].split("Options:")[0], flags=re.M)
    parts = ["# The commands", "This is what `mxl --help` and each command's `-h` print.", f"```text\n{overview}```"]
    for name in names:
        if name != "help":
            parts += [f"## mxl {name}", f"```text\n{printed(name, '-h')}```"]
    return "\n\n".join(parts)


def docstring(member: Any) -> str:
    """Sections such as "Args:" become lists."""
    text = inspect.getdoc(member) or ""
    text = re.sub(r"^(Args|Attributes|Raises):\n", r"**\1**\n\n", text, flags=re.M)
    text = re.sub(r"^    (\w+): ", r"- `\1`: ", text, flags=re.M)
    return re.sub(r"^ {8}", "  ", text, flags=re.M)


def call(name: str, member: Any) -> str:
    """The signature without its types, which the package's stubs give to an editor."""
    parameters = [own for own in inspect.signature(member).parameters.values() if own.name != "self"]
    bare = [own.replace(annotation=inspect.Parameter.empty) for own in parameters]
    return f"`{name}{inspect.Signature(bare)}`"


def package() -> str:
    parts = ["# The Python package", docstring(mxl), "[The Python page](../python.md) shows these at work."]
    members = {name: getattr(mxl, name) for name in mxl.__all__ if name != "__version__"}
    for name, member in sorted(members.items(), key=lambda item: inspect.isclass(item[1])):
        is_called = not dataclasses.is_dataclass(member) and member is not mxl.RunWarning
        parts += [f"## mxl.{name}", *([call(f"mxl.{name}", member)] if is_called else []), docstring(member)]
        if inspect.isclass(member) and is_called:
            rows = ["| Member | What it gives or does |", "|---|---|"]
            for key, own in sorted(vars(member).items()):
                if not key.startswith("_"):
                    rows.append(f"| {call(key, own) if callable(own) else f'`{key}`'} | {cell(docstring(own))} |")
            parts.append("\n".join(rows))
    return "\n\n".join(parts)


def main() -> None:
    pages = {
        "commands.md": commands(),
        "python.md": package(),
        "manifest.md": schema_pages.manifest(json.loads(printed("schema"))),
        "checks.md": schema_pages.checks(json.loads(printed("schema", "--claim"))),
    }
    for name, page in pages.items():
        text = NOTICE + re.sub(r" +\n", "\n", page) + "\n"
        if sys.argv[1:] != ["--check"]:
            (FOLDER / name).write_text(text)
        elif (FOLDER / name).read_text() != text:
            sys.exit(f"docs/reference/{name} is stale; to update it: python3 tools/reference.py")


if __name__ == "__main__":
    main()
