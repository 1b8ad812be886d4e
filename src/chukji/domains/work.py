"""A count of the steps that relational domains have taken: the same on every machine, unlike time."""

from typing import Final, final


@final
class Meter:
    """Only ever goes up. To budget some work, compare readings taken before and during it."""

    __slots__ = ("approximations", "steps")

    def __init__(self) -> None:
        self.steps = 0
        #: How often an exact result was too large.
        self.approximations = 0


WORK: Final = Meter()


class TooLarge(Exception):
    """An exact result would pass a counted bound. Whoever catches this over-approximates instead."""
