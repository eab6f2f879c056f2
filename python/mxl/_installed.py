"""Which code came with Python or with an installed package, and what stands for that code in a fingerprint."""

import hashlib
import os
import site
import sys
import sysconfig
from functools import cache
from pathlib import Path
from types import ModuleType


@cache
def installed_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), os.path.dirname(__file__)]
    return tuple(os.path.realpath(folder) + os.sep for folder in folders)


def is_installed_file(path: str) -> bool:
    return os.path.realpath(path).startswith(installed_folders())


def places_of(module: ModuleType) -> list[str]:
    """A package's folders, or a module's file."""
    names = vars(module)
    places = list(names.get("__path__") or [names.get("__file__")])
    return [place for place in places if isinstance(place, str)]


def is_installed(module: ModuleType | None) -> bool:
    if module is None or module.__name__ == "__main__":
        return False
    places = places_of(module)
    if places:
        return all(is_installed_file(place) for place in places)
    # A module without a file is built into Python, or made by its package's compiled code.
    parent = module.__name__.rpartition(".")[0]
    return module.__name__ in sys.stdlib_module_names or is_installed(sys.modules.get(parent))


def package_digest(name: str) -> str:
    """It reads the sources, since a package that is installed again often keeps its version."""
    if name in sys.stdlib_module_names or name not in sys.modules:
        return sys.version
    digest = hashlib.sha256()
    for place in map(Path, places_of(sys.modules[name])):
        for file in sorted(place.rglob("*")) if place.is_dir() else [place]:
            if file.suffix == ".py":
                digest.update(file.read_bytes())
            elif file.suffix != ".pyc" and "__pycache__" not in file.parts and file.is_file():
                digest.update(f"{file.name} {file.stat().st_size}".encode())
    return digest.hexdigest()
