"""The `NAME=VALUE` items of `--input`."""

from chukji.errors import InputError


def binding(text: str) -> tuple[str, str]:
    """A name is C text, and may have `=` within brackets."""
    depth = 0
    for position, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if character == "=" and position and not depth:
            return text[:position].strip(), text[position + 1 :]
    raise InputError(f"input: expected NAME=VALUE, not {text!r}")
