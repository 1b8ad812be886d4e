"""Standard output and standard error."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from typing import Final, TextIO

from chukji.errors import InputError
from chukji.report.terminal import printable, styled

_ERASE_LINE: Final = "\r\x1b[K"
_BAR_CELLS: Final = 24
_FIRST_DRAWN_AFTER: Final = 0.4
_REDRAWN_AFTER: Final = 0.1


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def wants_colour(stream: TextIO) -> bool:
    return is_terminal(stream) and not os.environ.get("NO_COLOR")


def show(text: str, encoding: str | None = None) -> None:
    if sys.stdout is None:
        raise InputError("standard output is closed")
    try:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(encoding or sys.stdout.encoding, "backslashreplace"))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        pass  # The reader, such as `head`, has seen enough.
    except OSError as error:
        raise InputError(f"standard output: {error.strerror}") from None


def complain(label: str, message: str) -> None:
    erase = _ERASE_LINE if is_terminal(sys.stderr) else ""
    text = "\n".join(printable(line.expandtabs(4)) for line in message.split("\n"))
    prefix = styled(f"{label}:", "error", wants_colour(sys.stderr))
    print(f"{erase}chukji: {prefix} {text}", file=sys.stderr, flush=True)


class ProgressBar:
    """Gives a progress callback on a terminal, and `None` elsewhere. Quick runs draw nothing."""

    def __enter__(self) -> Callable[[str, int, int], None] | None:
        self._due = time.monotonic() + _FIRST_DRAWN_AFTER
        self._is_drawn = False
        return self._draw if is_terminal(sys.stderr) else None

    def __exit__(self, *_: object) -> None:
        if self._is_drawn:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)

    def _draw(self, text: str, done: int, total: int) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REDRAWN_AFTER
        self._is_drawn = True
        filled = _BAR_CELLS * min(done, total) // max(total, 1)
        line = f"[{'#' * filled}{'.' * (_BAR_CELLS - filled)}] {done}/{total} {printable(text)}"
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        print(_ERASE_LINE + line[: width - 1], end="", file=sys.stderr, flush=True)
