"""What a trial can find wrong."""

from __future__ import annotations

from typing import Literal, NamedTuple

#: `unsound`: an execution contradicts the analysis. `disagreement`: the interpreter and GCC differ.
#: `crash`: an exception. `incomplete`: the program was refused, or nothing was claimed of it.
Sort = Literal["unsound", "disagreement", "crash", "incomplete"]


class Finding(NamedTuple):
    sort: Sort
    #: What stays the same while the program is shrunk.
    title: str
    line: int = 0
    detail: str = ""

    def __str__(self) -> str:
        return (
            f"{self.sort}: {self.title}"
            + f", line {self.line}" * bool(self.line)
            + f": {self.detail}" * bool(self.detail)
        )
