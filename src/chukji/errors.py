"""The failures that reach the user as a message, not a traceback."""

from collections.abc import Iterable


class InputError(Exception):
    """Bad input or usage (exit status 2). The message names the cause and, if there is one, the place."""


class IncompleteError(Exception):
    """No result can be claimed (exit status 3)."""


def suggestion(misspelt: str, names: Iterable[str]) -> str:
    """The end of a message about an unknown name. Empty if no name is close."""
    from difflib import get_close_matches

    close = get_close_matches(misspelt, list(names), n=1)
    return f"; did you mean '{close[0]}'?" if close else ""
