"""The one place where users' files are read and written."""

import os

from chukji.errors import InputError


def read_text(path: str) -> str:
    """The file's text, with every line ending turned into a newline."""
    try:
        with open(path, encoding="utf-8-sig") as file:
            return file.read()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeError as error:
        raise InputError(f"{path}: {error}") from None


def write_atomically(path: str, content: str | bytes) -> None:
    """Afterwards the file holds either all of the content or what it held before."""
    draft = f"{path}.{os.getpid()}.tmp"
    try:
        with open(draft, "wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
        os.replace(draft, path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    finally:
        if os.path.exists(draft):
            os.unlink(draft)
