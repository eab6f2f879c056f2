"""The learner that the flag `--learner NAME=FILE.py:CLASS` names, and its exceptions in words."""

import sys
import traceback
from functools import cache
from pathlib import Path
from types import ModuleType

from ._convert import LearnerConfig, learner_config
from ._installed import is_installed_file

shown_places: set[str] = set()


def load(name: str, file: str, attribute: str) -> LearnerConfig:
    """Raises `ValueError` with what the command should say."""
    path = Path(file)
    if not path.is_file():
        raise ValueError(f"there is no file {file}")
    try:
        module = module_of(path.resolve())
    except (Exception, SystemExit) as error:
        raise ValueError(f"{file} cannot be loaded: {describe(error)}") from None
    build = getattr(module, attribute, None)
    if not callable(build):
        classes = [key for key, value in vars(module).items() if hasattr(value, "ask")]
        raise ValueError(f"{file} has no class `{attribute}`; those with `ask` are: {', '.join(classes) or 'none'}")
    return learner_config(name, build)


@cache
def module_of(path: Path) -> ModuleType:
    # Python takes a compiled copy for current if the size and the second of the last edit agree.
    sys.dont_write_bytecode = True
    # As in a script, the modules beside the file can be imported.
    sys.path.insert(0, str(path.parent))
    name = path.stem
    while name in sys.modules:
        name += "_"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module


def describe(error: BaseException) -> str:
    """One line for a message. The whole traceback goes to stderr, once for each place that raises."""
    frames = [each for each in traceback.extract_tb(error.__traceback__) if not is_installed_file(each.filename)]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    if frames and place not in shown_places:
        shown_places.add(place)
        traceback.print_exception(error)
    return " ".join(f"{type(error).__name__}: {error}{place}".split())
