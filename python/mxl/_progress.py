"""A line of progress, for calls that take more than a moment."""

import sys
import time
from typing import Any

PATIENCE = 1.5
REFRESH = 0.25
LONGEST_WAIT = 60.0


class Gauge:
    """Rewrites one line in a terminal or a notebook. In a log it writes to stderr ever more rarely."""

    def __init__(self, subject: str) -> None:
        self.subject = subject
        self.started = time.monotonic()
        self.due = PATIENCE
        self.width = 0
        self.notebook_output: Any = None
        self.share = (0, 0)

    def __call__(self, done: int, total: int) -> None:
        self.share = (done, total)
        seconds = time.monotonic() - self.started
        if seconds < self.due or sys.stderr is None:
            return
        self.due = seconds + REFRESH
        line = self.line()
        if is_in_notebook():
            self.show_in_notebook(line)
        elif sys.stderr.isatty():
            self.width = max(self.width, len(line))
            print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)
        else:
            self.due = seconds + min(seconds, LONGEST_WAIT)
            print(line, file=sys.stderr, flush=True)

    def line(self) -> str:
        done, total = self.share
        state = f"{100 * done // total}% of" if total else "working on"
        return f"mxl: {state} {self.subject}, {time.monotonic() - self.started:.0f} s"

    def show_in_notebook(self, line: str) -> None:
        """A saved notebook keeps every write to stderr, but only the last state of a display."""
        content = {"text/plain": line}
        if self.notebook_output is None:
            self.notebook_output = sys.modules["IPython.display"].display(content, raw=True, display_id=True)
        else:
            self.notebook_output.update(content, raw=True)

    def close(self) -> None:
        if self.notebook_output is not None:
            self.show_in_notebook(self.line())
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)


def is_in_notebook() -> bool:
    if "IPython.display" not in sys.modules:
        return False
    return hasattr(sys.modules["IPython"].get_ipython(), "kernel")
