import os
from pathlib import Path

import pytest

from chukji.errors import InputError
from chukji.files import read_source, read_text, write_atomically

KOREAN = "// 버퍼의 크기\nint size;\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((KOREAN, name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        (KOREAN, "cp949"),
        ("// バッファの大きさです\nint size;\n", "cp932"),
        ("// размер буфера\nint size;\n", "cp1251"),
        ("// Größe\nint size;\n", "latin-1"),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_was_saved(write, text, encoding, newline):
    write({"a.c": text.replace("\n", newline).encode(encoding)})
    assert read_text("a.c") == text


def test_a_legacy_string_keeps_its_bytes_unless_its_charset_is_named(write):
    code = 'char name[] = "크기";\n'
    write({"a.c": code.encode("cp949")})
    assert read_source("a.c").code == code.encode("cp949")
    assert read_source("a.c", "cp949").code == code.encode()


@pytest.mark.parametrize("code", ['int a;\nchar *s = "表n";\n', "int a;\n// 表\nint b;\n"])
def test_a_byte_that_may_be_a_backslash_is_refused_by_line(write, code):
    write({"a.c": code.encode("cp932")})
    with pytest.raises(InputError, match=r"a\.c:2: .*ambiguous.*-finput-charset"):
        read_source("a.c")


def test_such_a_byte_is_harmless_inside_a_comment(write):
    code = "/* 表 */ int a; // 表示\nint b;\n".encode("cp932")
    write({"a.c": code})
    assert read_source("a.c").code == code


def test_a_failed_write_leaves_the_old_content_and_no_draft(write, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    write({"out/report": "old"})
    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(InputError, match="out/report: No space left"):
        write_atomically("out/report", "new")
    assert os.listdir("out") == ["report"] and Path("out/report").read_text() == "old"
