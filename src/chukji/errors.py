"""The failures that reach the user as a message, not a traceback."""


class InputError(Exception):
    """Bad input or usage (exit status 2). The message names the cause and, if there is one, the place."""


class IncompleteError(Exception):
    """No result can be claimed (exit status 3)."""
