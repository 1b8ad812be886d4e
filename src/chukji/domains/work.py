"""A count of the steps that relational domains have taken: the same on every machine, unlike time."""

from typing import Final, final


@final
class Meter:
    """Only ever goes up. To budget some work, compare readings taken before and during it."""

    __slots__ = ("steps",)

    def __init__(self) -> None:
        self.steps = 0


WORK: Final = Meter()
