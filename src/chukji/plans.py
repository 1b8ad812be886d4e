"""The file that `prepare` writes and `specialize` reads: JSON data with a version and a checksum."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Final, NamedTuple

from chukji.errors import InputError
from chukji.files import write_atomically

VERSION: Final = 1
LANGUAGES: Final = ("c", "while", "fun")

_FORMAT: Final = "chukji-plan"
_OPENING: Final = f'{{"format": "{_FORMAT}", '.encode()
_CLOSING: Final = b"\n}"
_REMEDY: Final = "run 'chukji prepare' again"


class StoredPlan(NamedTuple):
    language: str
    #: JSON data whose layout is the language's own.
    content: Any


def write_plan(path: str, language: str, content: object) -> int:
    """Gives the size of the file in bytes."""
    body = _canonical(content)
    header = {
        "format": _FORMAT,
        "version": VERSION,
        "language": language,
        "length": len(body),
        "sha256": _checksum(language, body),
    }
    text = f'{json.dumps(header)[:-1]}, "content":\n{body}\n}}\n'
    write_atomically(path, text)
    return len(text)


def read_plan(path: str) -> StoredPlan:
    data = _read(path)
    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        raise _unreadable(path, data) from None
    if not isinstance(document, dict) or not (document.get("format") == _FORMAT or "sha256" in document):
        raise _foreign(path)
    version = document.get("version")
    if "version" in document and (type(version) is not int or version != VERSION):
        raise InputError(
            f"{path}: the plan has the unknown version {json.dumps(version)[:20]}, "
            f"and this chukji reads version {VERSION}; upgrade chukji or {_REMEDY}"
        )
    with decoding(path):
        language, body = document["language"], _canonical(document["content"])
        if document["format"] != _FORMAT or version is None or language not in LANGUAGES:
            raise _damaged(path, "its header is not valid")
        if document["sha256"] != _checksum(language, body) or document["length"] != len(body):
            raise _damaged(path, "its checksum does not match")
    return StoredPlan(language, document["content"])


def language_of_plan(path: str) -> str:
    """Taken from the header alone where that is intact, since a plan may be large."""
    found = re.match(rb'[^\n]*?"language": "(\w+)"', _read(path, 200))
    if found is not None and found[1].decode() in LANGUAGES:
        return found[1].decode()
    return read_plan(path).language


@contextmanager
def decoding(path: str) -> Iterator[None]:
    """Around code that takes a plan's content apart: data of the wrong shape means a damaged plan."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
        raise _damaged(path, "its content is not laid out as a plan's is") from None


def _canonical(content: object) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False)


def _checksum(language: str, body: str) -> str:
    return hashlib.sha256(f"{language}\n{body}".encode()).hexdigest()


def _read(path: str, size: int = -1) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _unreadable(path: str, data: bytes) -> InputError:
    """Why something that is not JSON is not a plan."""
    header, newline, rest = data.partition(b"\n")
    if _OPENING.startswith(data[: len(_OPENING)]) and not data.rstrip().endswith(_CLOSING):
        length = re.search(rb'"length": (\d{1,15})', header)
        if not newline or (length is not None and len(rest) < int(length[1]) + len(_CLOSING)):
            return InputError(f"{path}: the plan is truncated after {len(data):,} bytes; {_REMEDY}")
    if _FORMAT.encode() in data[:200] or b'"sha256"' in data[:200]:
        return _damaged(path, "it is not valid JSON")
    return _foreign(path)


def _damaged(path: str, symptom: str) -> InputError:
    return InputError(f"{path}: the plan is damaged ({symptom}); {_REMEDY}")


def _foreign(path: str) -> InputError:
    return InputError(f"{path}: not a plan written by 'chukji prepare', or damaged beyond recognition")
