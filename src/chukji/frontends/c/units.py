"""What a compiler is given."""

from collections.abc import Sequence
from typing import NamedTuple


class Unit(NamedTuple):
    """A C file. Relative paths, here and in the flags, start from `directory`.

    A definition hides those in units of lower `rank`: a stub has 1, and a library's file, which
    supplies only what is otherwise undefined, has -1.
    """

    path: str
    flags: Sequence[str] = ()
    directory: str = ""
    rank: int = 0
