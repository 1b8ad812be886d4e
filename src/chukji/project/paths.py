"""Paths that a project's files give relative to some folder."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TypeVar

from chukji.errors import InputError
from chukji.files import readings

T = TypeVar("T")


def resolved(path: str, folder: str) -> str:
    """The same place as seen from the working folder: relative if it is near, else absolute."""
    joined = os.path.join(folder, path)
    # `link/..` is not the folder that holds the link.
    absolute = os.path.realpath(joined) if ".." in joined else os.path.abspath(joined)
    relative = os.path.relpath(absolute)
    if len(relative) > len(absolute):
        return absolute
    return os.path.join(".", relative) if relative.startswith("-") else relative


def read_with_paths(path: str, parse: Callable[[str], T], named_paths: Callable[[T], list[str]]) -> T:
    """Read a file that names others. In a legacy code page, the right reading is the one that finds them."""
    texts = readings(path)
    meanings: list[T] = []
    failures = []
    for text in texts:
        try:
            meaning = parse(text)
        except InputError as error:
            failures.append(error)
            continue
        if meaning not in meanings:
            meanings.append(meaning)
    if not meanings:
        raise failures[0]
    if len(meanings) == 1:
        return meanings[0]
    found = [sum(map(os.path.exists, named_paths(meaning))) for meaning in meanings]
    if found.count(max(found)) == 1:
        return meanings[found.index(max(found))]
    line = next(number for number, text in enumerate(texts[0].split("\n"), 1) if not text.isascii())
    raise InputError(
        f"{path}:{line}: the encoding is not UTF-8 and is ambiguous: "
        "its non-ASCII values read differently in different code pages; save the file as UTF-8"
    )
