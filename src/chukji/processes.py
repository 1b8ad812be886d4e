"""Setting up a process that does nothing but chukji's work."""

import gc
import sys

_PR_SET_PDEATHSIG = 1
_SIGKILL = 9
#: Some 600 MB.
_LEFTOVER_BLOCKS = 8_000_000


def tune_interpreter() -> None:
    # Analysis makes millions of objects and few cycles, so the collector's usual pace is wasted.
    gc.set_threshold(200_000, 50, 100)
    sys.set_int_max_str_digits(0)


def make_old() -> None:
    """Spare all present objects from the frequent searches for garbage, without making a search now."""
    if not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()


class Leftovers:
    """The garbage of finished jobs. Finding it takes nearly as long as the jobs did, so it may pile up."""

    def __init__(self) -> None:
        self._most_blocks: int | None = None

    def limit(self) -> None:
        """Call before each job."""
        if self._most_blocks is not None:
            if sys.getallocatedblocks() <= self._most_blocks:
                return
            gc.collect()
        self._most_blocks = sys.getallocatedblocks() + _LEFTOVER_BLOCKS


def end_with_parent() -> None:
    """Have the system kill this process when its parent dies, where the system offers that."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, _SIGKILL)
