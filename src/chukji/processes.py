"""Setting up a process that does nothing but chukji's work."""

import gc
import sys

_PR_SET_PDEATHSIG = 1
_SIGKILL = 9


def tune_interpreter() -> None:
    # Analysis makes millions of objects and few cycles, so the collector's usual pace is wasted.
    gc.set_threshold(200_000, 50, 100)
    sys.set_int_max_str_digits(0)


def end_with_parent() -> None:
    """Have the system kill this process when its parent dies, where the system offers that."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, _SIGKILL)
