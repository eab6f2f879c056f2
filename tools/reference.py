"""Writes docs/reference from the source: the commands' help, the package's docstrings, and the schema of the checks.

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

import mxl

FOLDER = Path(__file__).resolve().parents[1] / "docs/reference"
NOTICE = "<!-- tools/reference.py writes this page from the source. -->\n\n"
Schema = dict[str, Any]
# Every check has these keys, which the page describes once.
SHARED_KEYS = ("kind", "name", "skip", "network", "channel", "objective", "subbands")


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


def cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def resolved(schema: Schema, node: Schema) -> Schema:
    """The schema keeps each repeated part once, and refers to it."""
    while "$ref" in node:
        node = schema["definitions"][node["$ref"].split("/")[-1]]
    return node


def key_rows(schema: Schema, node: Schema, prefix: str = "") -> list[str]:
    """A row for each key, and for the keys of the series that a check lists."""
    rows = []
    for key, reference in node["properties"].items():
        own = resolved(schema, reference)
        if key not in SHARED_KEYS:
            meaning = own["description"]
            if "default" in own and "Default" not in meaning:
                meaning += f" Default: `{json.dumps(own['default'])}`."
            rows.append(f"| `{prefix}{key}` | {'yes' if key in node['required'] else ''} | {cell(meaning)} |")
        if key == "series":
            rows += key_rows(schema, resolved(schema, own["items"]), "series.*.")
    return rows


def checks() -> str:
    schema = json.loads(printed("schema", "--claim"))
    parts = [
        "# The kinds of check",
        "A [claim](../claims.md) is a list of checks, and each check has a `kind`. Any check may also have a `name`, a "
        "`skip`, and a `network` and `channel` of its own. MXL is matrix exponential learning. The "
        "[glossary](../glossary.md) has the words and symbols, and numbers such as Lemma B.1 are those of the paper.",
    ]
    listed = resolved(schema, resolved(schema, schema["properties"]["checks"])["items"])
    variants = [resolved(schema, variant) for variant in listed["oneOf"]]
    kinds = {variant["properties"]["kind"]["const"]: variant for variant in variants}
    for kind, variant in sorted(kinds.items()):
        table = "\n".join(["| Key | Required | Meaning |", "|---|---|---|", *key_rows(schema, variant)])
        parts += [f"## {kind}", cell(variant["description"]), table]
    return "\n\n".join(parts)


def main() -> None:
    for name, page in {"commands.md": commands(), "python.md": package(), "checks.md": checks()}.items():
        text = NOTICE + re.sub(r" +\n", "\n", page) + "\n"
        if sys.argv[1:] != ["--check"]:
            (FOLDER / name).write_text(text)
        elif (FOLDER / name).read_text() != text:
            sys.exit(f"docs/reference/{name} is stale; to update it: python3 tools/reference.py")


if __name__ == "__main__":
    main()
