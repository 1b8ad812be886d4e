"""Doing the work in a child process, so that whatever ends it, the user gets a message and a status.

Native code can crash, the system can kill a process for its memory, and neither libclang nor
compiled modules stop for Ctrl-C.
"""

from __future__ import annotations

import os
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from chukji.errors import IncompleteError
from chukji.files import draft_of
from chukji.processes import end_with_parent

#: Keeps the child's own statuses apart from any that a library may exit with.
_STATUS_BASE: Final = 100
#: How long after `--timeout` the child may take to put its best result into a report.
_GRACE_SECONDS: Final = 5


def supervise(work: Callable[[], int], timeout: float | None, outputs: list[str]) -> int:
    child = os.fork()
    if child == 0:
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            end_with_parent()
            if timeout is not None:
                signal.setitimer(signal.ITIMER_REAL, 1.25 * timeout + _GRACE_SECONDS)
            os._exit(_STATUS_BASE + work())
        finally:
            os._exit(1)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except KeyboardInterrupt:
        with suppress(OSError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        raise
    finally:
        for path in outputs:
            with suppress(OSError):
                os.unlink(draft_of(path, child))
    if status >= _STATUS_BASE:
        return status - _STATUS_BASE
    if status == -signal.SIGALRM:
        raise IncompleteError(f"no result within the time limit of {timeout:g} s")
    if status == -signal.SIGKILL:
        raise IncompleteError("the analysis was killed, most likely for lack of memory")
    cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    raise IncompleteError(f"internal fault: the analysis or libclang crashed ({cause})")
