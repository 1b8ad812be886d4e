"""The one place where users' files are read and written."""

import codecs
import os
import stat
from typing import Final, NamedTuple

from chukji.errors import InputError

MAX_FILE_SIZE: Final = 1 << 28

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
#: Encodings, each with the letters that text in it is likely to hold. The first that fits is the guess.
_CODE_PAGES: Final = (
    ("cp1251", "[а-я]{4}"),
    ("euc-kr", "[가-힣]{2}"),
    ("cp932", "[ぁ-ヶ]{2}"),
    ("euc-jp", "[ぁ-ヶ]{2}"),
    ("gb2312", "[一-龥]{2}"),
    ("cp949", "[가-힣]{2}"),
    ("cp950", "[一-龥]{3}"),
    ("cp1252", ""),
    ("cp1250", ""),
    ("gb18030", ""),
    ("latin-1", ""),
)
_C_TOKEN: Final = rb"""(?sx) //(?:[^\n\\]|\\.)* | /\*.*?\*/
    | (?:\b(?:L|u8?|U))? (?: "(?:[^"\\\n]|\\.)*" | '(?:[^'\\\n]|\\.)*' ) | [\x80-\xff]"""


class Source(NamedTuple):
    """A C file as the compiler is to see it."""

    code: bytes
    #: Decodes `code`, for showing it and for counting columns in characters.
    encoding: str
    #: Whether `code` is the file's content, byte for byte.
    is_verbatim: bool


def read_text(path: str) -> str:
    """The file's text, with every line ending turned into a newline.

    A legacy code page is guessed, so only the ASCII characters are certain. See `readings`.
    """
    data = read_bytes(path)
    text = _decode_unicode(path, data)
    return _with_newlines(data.decode(_code_pages(data)[0]) if text is None else text)


def readings(path: str) -> list[str]:
    """Each text that the file may hold. There are several only if it is in a legacy code page."""
    data = read_bytes(path)
    text = _decode_unicode(path, data)
    if text is not None:
        return [_with_newlines(text)]
    texts = [data.decode(page) for page in _code_pages(data)] + [os.fsdecode(data)]
    return [_with_newlines(text) for text in dict.fromkeys(texts)]


def read_source(path: str, charset: str | None = None) -> Source:
    """A C file in UTF-8, or else in the bytes of its code page, which compilers copy into strings.

    `charset` is the value of `-finput-charset`, with which the compiler converts the file to UTF-8.
    """
    data = read_bytes(path)
    text = _decode_unicode(path, data, charset)
    if text is not None:
        code = text.encode()
        return Source(code, "utf-8", code == data)
    _refuse_if_code_page_matters(path, data)
    return Source(data, _code_pages(data)[0], True)


def read_bytes(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            status = os.fstat(file.fileno())
            size = status.st_size if stat.S_ISREG(status.st_mode) else MAX_FILE_SIZE
            data = file.read(min(size, MAX_FILE_SIZE) + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{path!r} cannot be the name of a file") from None
    if len(data) > MAX_FILE_SIZE:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_SIZE >> 20} MB")
    return data


def write_atomically(path: str, content: str | bytes) -> None:
    """Afterwards the file holds either all of the content or what it held before."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    draft = draft_of(path, os.getpid())
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A device or a pipe must stay one.
            with open(path, "wb") as file:
                file.write(data)
            return
        with open(draft, "wb") as file:
            file.write(data)
        os.replace(draft, os.path.realpath(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    finally:
        if os.path.exists(draft):
            os.unlink(draft)


def draft_of(path: str, process: int) -> str:
    """Where that process keeps the file's next content until it is whole."""
    return f"{os.path.realpath(path)}.{process}.tmp"


def _with_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode_unicode(path: str, data: bytes, charset: str | None = None) -> str | None:
    """`None` if the file is in no Unicode encoding and none is declared."""
    encoding = charset
    for mark, marked in _MARKS:
        if data.startswith(mark):
            encoding = marked
            break
    else:
        head = data[:400]
        if 4 * head.count(0) > len(head) > 1:
            encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        elif data.startswith(codecs.BOM_UTF8):
            encoding = "utf-8"
    try:
        # Editors of DOS's lineage end a file with Ctrl-Z.
        return data.decode(encoding or "utf-8").lstrip("\ufeff").removesuffix("\x1a")
    except LookupError:
        raise InputError(f"unknown character set '{encoding}'") from None
    except UnicodeDecodeError as error:
        if encoding is None:
            return None
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}:{line}: not valid {encoding.upper()} text: {error.reason}") from None


def _code_pages(data: bytes) -> list[str]:
    """Those in which the bytes are text, the likeliest first."""
    import re

    likely: list[str] = []
    possible: list[str] = []
    for page, letters in _CODE_PAGES:
        try:
            text = data.decode(page)
        except UnicodeDecodeError:
            continue
        (likely if re.search(letters, text) else possible).append(page)
    return likely + possible


def _refuse_if_code_page_matters(path: str, data: bytes) -> None:
    import re

    backslash_may_be_half = any(
        data.decode(page).count("\\") != data.count(b"\\") for page in _code_pages(data)
    )
    for token in re.finditer(_C_TOKEN, data):
        text = token[0]
        if text.isascii() or text.startswith(b"/*"):
            continue
        if text.startswith(b"//"):
            if not (backslash_may_be_half and re.search(rb"[\x80-\xff]\\\r?\n[ \t]*[^/\s]", text)):
                continue
            cause = "this comment ends either in a two-byte character or in a backslash"
        elif not text.startswith((b'"', b"'")):
            cause = "the meaning of a non-ASCII character here depends on the encoding"
        elif backslash_may_be_half and re.search(rb"[\x80-\xff]\\", text) and not _escapes_are_whole(text):
            cause = "this literal holds either a two-byte character or a backslash"
        else:
            continue
        line = data.count(b"\n", 0, token.start()) + 1
        raise InputError(
            f"{path}:{line}: the encoding is not UTF-8 and is ambiguous: {cause}; "
            "save the file as UTF-8, or name its encoding with -finput-charset="
        )


def _escapes_are_whole(literal: bytes) -> bool:
    """Whether each backslash is one in every code page that the literal may be in."""
    return all(literal.decode(page).count("\\") == literal.count(b"\\") for page in _code_pages(literal))
