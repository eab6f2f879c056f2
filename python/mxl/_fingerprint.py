"""A digest of all that a Python learner can reach: its code, the values that this code names, and its modules.

It follows the objects in memory, since a file may have been edited after it was imported, and a notebook has no file.
"""

import copyreg
import dis
import functools
import hashlib
import importlib
import os
import sys
import types
from collections.abc import Iterator
from typing import Any

from ._installed import is_installed, package_digest

PLAIN = (type(None), bool, int, float, complex, str, type(...), type(NotImplemented))
# Through these names, code reaches what cannot be followed.
DYNAMIC_GLOBALS = {"eval", "exec", "globals", "__import__"}
DYNAMIC_NAMES = {"import_module", "spec_from_file_location", "run_path", "run_module", "__import__"}
# What a file's absence or a folder's content decides shows in no file that is read.
LOOKING_FOR_FILES = {
    *("exists", "isfile", "is_file", "isdir", "is_dir", "getmtime", "getsize"),
    *("listdir", "scandir", "iterdir", "glob", "iglob", "rglob"),
}
ENVIRONMENT = {"environ", "getenv"}
ARGUMENTS = {"argv", "parse_args", "parse_known_args"}
# Python keeps these for itself. They hold paths, line numbers and caches.
BOOKKEEPING = {
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__warningregistry__"),
    *("__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "_abc_impl"),
}


class Uncovered(Exception):
    """Something cannot be put into the digest. The text goes on from "since"."""


class Fingerprint:
    """Raises `Uncovered` where no digest would be safe.

    Attributes:
        files: The source files of the code that it covers.
    """

    def __init__(self, learner: object) -> None:
        self.hash = hashlib.sha256(sys.version.encode())
        self.files: set[str] = set()
        self.packages: set[str] = set()
        # The objects are kept, or another could take the same `id`.
        self.seen: dict[int, tuple[int, object]] = {}
        try:
            self.add(learner)
            self.add([package_digest(name) for name in sorted(self.packages)])
        except Uncovered:
            raise
        except Exception as error:
            raise Uncovered(f"a value that it uses cannot be read ({type(error).__name__}: {error})") from error

    def digest(self) -> str:
        return self.hash.hexdigest()[:32]

    def write(self, kind: str, content: bytes | str = b"") -> None:
        data = content if isinstance(content, bytes) else content.encode(errors="backslashreplace")
        self.hash.update(f"{kind} {len(data)} ".encode())
        self.hash.update(data)

    def add(self, value: Any) -> None:
        kind = type(value)
        if kind in PLAIN:
            self.write(kind.__name__, repr(value))
        elif kind is bytes:
            self.write("bytes", value)
        elif kind is tuple:
            self.add_items("tuple", value)
        elif kind in (set, frozenset):
            # The order of a set of texts differs from one process to the next.
            self.add_items(kind.__name__, sorted(value, key=repr))
        elif kind is types.CodeType:
            self.add_code(value)
        elif id(value) in self.seen:
            self.write("seen", str(self.seen[id(value)][0]))
        else:
            self.seen[id(value)] = (len(self.seen), value)
            self.add_object(value)

    def add_items(self, kind: str, items: Any) -> None:
        items = list(items)
        self.write(kind, str(len(items)))
        for item in items:
            self.add(item)

    def add_namespace(self, owner: object) -> None:
        self.add_items("names", [item for item in vars(owner).items() if item[0] not in BOOKKEEPING])

    def add_installed(self, module: str, name: str = "") -> None:
        self.packages.add(module.partition(".")[0])
        self.write("installed", f"{module} {name}")

    def add_object(self, value: Any) -> None:
        if type(value) is list:
            self.add_items("list", value)
        elif type(value) in (dict, types.MappingProxyType):
            self.add_items("dict", value.items())
        elif isinstance(value, types.ModuleType):
            self.add_module(value)
        elif isinstance(value, type):
            self.add_class(value)
        elif isinstance(value, types.FunctionType):
            self.add_function(value)
        elif isinstance(value, types.MethodType):
            self.add_items("method", [value.__func__, value.__self__])
        elif isinstance(value, staticmethod | classmethod):
            self.add_items(type(value).__name__, [value.__func__])
        elif isinstance(value, property):
            self.add_items("property", [value.fget, value.fset, value.fdel])
        elif isinstance(value, functools.cached_property):
            self.add_items("cached property", [value.func])
        elif value is os.environ:
            self.add_items("environment", sorted(os.environ.items()))
        else:
            self.add_as_pickle_would(value)

    def add_module(self, module: types.ModuleType) -> None:
        if is_installed(module):
            return self.add_installed(module.__name__)
        self.add_source(vars(module))
        self.add_namespace(module)

    def add_source(self, names: dict[str, Any]) -> None:
        """A script also holds its manifest, whose edits must not cost the learner's runs."""
        file = names.get("__file__")
        if not isinstance(file, str) or not os.path.isfile(file) or os.path.abspath(file) in self.files:
            return
        self.files.add(os.path.abspath(file))
        if names.get("__name__") != "__main__":
            with open(file, "rb") as source:
                self.write("source", source.read())

    def add_class(self, cls: type) -> None:
        if is_installed(sys.modules.get(cls.__module__)) and (cls.__module__ == "builtins" or is_importable(cls)):
            return self.add_installed(cls.__module__, cls.__qualname__)
        self.add_items("class", [cls.__qualname__, type(cls), cls.__bases__])
        self.add_namespace(cls)

    def add_function(self, function: types.FunctionType) -> None:
        module = function.__globals__.get("__name__", "")
        if is_installed(sys.modules.get(module)):
            self.add_installed(module, function.__code__.co_name)
            # What a decorator returns holds the user's function.
            if is_importable(function) and function.__module__ == module:
                return
        else:
            self.add_source(function.__globals__)
            self.add(function.__code__)
            self.add_items("named", named_by(function))
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        self.add_items("function", [function.__defaults__, function.__kwdefaults__, vars(function), *cells])

    def add_code(self, code: types.CodeType) -> None:
        counts = (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags)
        names = (code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars)
        self.add_items("code", [code.co_code, getattr(code, "co_exceptiontable", b""), code.co_consts, counts, names])

    def add_as_pickle_would(self, value: Any) -> None:
        reducer = copyreg.dispatch_table.get(type(value))
        parts = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(parts, str):
            # It is a module's own object, such as a compiled function or one with a cache.
            module = sys.modules.get(getattr(value, "__module__", None) or type(value).__module__)
            if module is not None and not is_installed(module) and holds_cached_results(value):
                raise Uncovered(f"the cache of `{parts}` holds results of earlier calls")
            self.add_items("global", [parts, module, getattr(value, "__wrapped__", None)])
        else:
            self.add_items("object", [list(part) if isinstance(part, Iterator) else part for part in parts])


def holds_cached_results(value: Any) -> bool:
    return hasattr(value, "cache_info") and value.cache_info().currsize > 0


def is_importable(value: type | types.FunctionType) -> bool:
    found: object = sys.modules.get(value.__module__)
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is value


def instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    """Those of the functions inside it too."""
    yield from (each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from instructions(constant)


def named_by(function: types.FunctionType) -> Iterator[object]:
    """The global values that it names, and the modules that it imports when it runs."""
    steps = list(instructions(function.__code__))
    for index, step in enumerate(steps):
        is_global = step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
        name = step.argval if step.opcode in dis.hasname else None
        if is_global and name in function.__globals__:
            yield None if name in BOOKKEEPING else function.__globals__[name]
        elif (is_global and name in DYNAMIC_GLOBALS) or (name == "modules" and steps[index - 1].argval == "sys"):
            raise Uncovered(f"`{function.__qualname__}` uses `{name}`, which can reach any code")
        elif step.opname == "IMPORT_NAME":
            level, members = (each.argval for each in steps[index - 2 : index])
            yield imported(step.argval, function.__globals__, members, level)
        if name in DYNAMIC_NAMES:
            raise Uncovered(f"`{function.__qualname__}` uses `{name}`, which can load any code")
        if name in ENVIRONMENT:
            yield os.environ
        if name in ARGUMENTS:
            yield sys.argv
        if name in LOOKING_FOR_FILES:
            raise Uncovered(f"`{function.__qualname__}` looks for files with `{name}`")


def imported(name: str, names: dict[str, Any], members: tuple[str, ...] | None, level: int) -> object:
    try:
        return importlib.__import__(name, names, None, members or (), level)
    except ImportError:
        return None
