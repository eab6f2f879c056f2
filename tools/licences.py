"""Prints the licences of all crates that are compiled into the Python package.

usage: python3 tools/licences.py
"""

import json
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

Crate = dict[str, Any]
PREFIXES = ("licen", "copying", "copyright", "notice", "unlicense")
MIT_TERMS = "Permission is hereby granted"


def cargo(*words: str) -> str:
    return subprocess.run(["cargo", *words, "--locked"], capture_output=True, text=True, check=True).stdout


def crates() -> list[Crate]:
    tree = cargo("tree", "--package", "mxl-python", "--edges", "normal", "--prefix", "none")
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    known = json.loads(cargo("metadata", "--format-version", "1"))["packages"]
    return [crate for crate in known if crate["source"] and (crate["name"], f"v{crate['version']}") in used]


def texts(crate: Crate) -> list[str]:
    folder = Path(crate["manifest_path"]).parent
    files = [file for file in sorted(folder.iterdir()) if file.is_file() and file.name.lower().startswith(PREFIXES)]
    if files:
        return [file.read_text(errors="replace").strip() for file in files]
    return [standard_text(crate)]


def standard_text(crate: Crate) -> str:
    """Some crates name their licence, and ship no text of it."""
    if "MIT" in crate["license"]:
        ours = (Path(__file__).resolve().parents[1] / "LICENSE").read_text()
        holders = ", ".join(author.split(" <")[0] for author in crate["authors"]) or f"the authors of {crate['name']}"
        return f"MIT License\n\nCopyright (c) {holders}\n\n{ours[ours.index(MIT_TERMS) :].strip()}"
    if crate["license"] == "Apache-2.0":
        return "The Apache License, Version 2.0, whose text this file has for other crates."
    raise SystemExit(f"{crate['name']} has the licence {crate['license']}, and ships no text of it")


def main() -> None:
    users = defaultdict(list)
    for crate in sorted(crates(), key=lambda crate: (crate["name"], crate["version"])):
        for text in texts(crate):
            users[text].append(f"{crate['name']} {crate['version']} ({crate['license']})")
    print("This package contains the Rust standard library (MIT OR Apache-2.0), and the crates below.")
    for text, names in users.items():
        print(f"\n{'=' * 79}", *names, "-" * 79, text, sep="\n")


if __name__ == "__main__":
    main()
