"""Places in the user's source."""

from typing import NamedTuple


class Location(NamedTuple):
    """Lines and columns count from 1, columns in characters. `width` is the extent on the first line."""

    file: str
    line: int
    column: int
    width: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


NOWHERE = Location("", 0, 0, 0)
