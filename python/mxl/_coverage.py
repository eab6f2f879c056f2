"""Whether a learner's fingerprint covers all that decides its runs. Some of that shows only while it runs."""

import os
import sys
import threading
from functools import cache
from typing import Any

from ._fingerprint import Fingerprint, Uncovered
from ._installed import is_installed_file

# Python's audit events for reaching outside, other than opening a file.
OUTSIDE = {
    "ctypes.dlopen": "it loads a compiled library",
    "os.system": "it starts a program",
    "socket.connect": "it uses the network",
    "sqlite3.connect": "it opens a database",
    "subprocess.Popen": "it starts a program",
}


class Coverage:
    """A learner's fingerprint, and any doubt about it.

    Attributes:
        doubt: Why its runs must not be stored, if anything speaks against that.
    """

    def __init__(self, learner: object) -> None:
        self.digest = ""
        self.files: set[str] = set()
        self.doubt: str | None = None
        try:
            fingerprint = Fingerprint(learner)
        except Uncovered as reason:
            self.doubt = str(reason)
        else:
            self.digest = fingerprint.digest()
            self.files = fingerprint.files

    def current_doubt(self) -> str | None:
        return self.doubt

    def watch_this_thread(self) -> None:
        """A run stays on the thread that builds its learner, and nothing else calls Python there."""
        watched_threads()[threading.get_ident()] = self

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open":
            self.doubt = OUTSIDE[event]
            return
        file, _, flags = arguments
        if isinstance(file, int) or flags & os.O_WRONLY:
            return
        path = os.path.abspath(os.fsdecode(file))
        # Python reads a source file again to show a warning or a traceback.
        if path not in self.files and path != os.devnull and not is_installed_file(path):
            self.doubt = f"it reads the file {os.path.basename(path)} while it runs, and not when its module is loaded"


@cache
def watched_threads() -> dict[int, Coverage]:
    """An audit hook can never be removed, so there is one, from the first custom learner on."""
    coverages: dict[int, Coverage] = {}

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" or event in OUTSIDE:
            coverage = coverages.get(threading.get_ident())
            if coverage is not None and coverage.doubt is None:
                coverage.hear(event, arguments)

    sys.addaudithook(audit)
    return coverages
