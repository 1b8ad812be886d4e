"""Makes a program smaller while it still shows the same fault."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from soundness.generator import PRELUDE


def shrink(source: str, still_fails: Callable[[str], bool], attempts: int = 600) -> str:
    """Takes out lines and blocks, then simplifies expressions, until nothing more can go."""
    head = PRELUDE if source.startswith(PRELUDE) else ""
    text, before, tried = source[len(head) :], "", set[str]()
    while text != before:
        before = text
        for edits in (_without_lines, _with_simpler_expressions):
            # Working from the end takes out the uses of a name before its declaration.
            position = len(text) - 1
            while position >= 0:
                for smaller in edits(text, position):
                    if smaller not in tried and len(tried) < attempts:
                        tried.add(smaller)
                        if still_fails(head + smaller):
                            text = smaller
                            break
                position = min(position, len(text)) - 1
    return head + text


def _closing(text: str, start: int, pair: str) -> int:
    """Just after the bracket that closes the first one from `start`."""
    depth = 0
    for match in re.compile(f"[{re.escape(pair)}]").finditer(text, start):
        depth += 1 if match[0] == pair[0] else -1
        if depth == 0:
            return match.end()
    return len(text)


def _without_lines(text: str, start: int) -> Iterator[str]:
    """Without the line that starts there, or the block that it opens, or just that block's head."""
    if start and text[start - 1] != "\n":
        return
    end = text.index("\n", start) + 1
    line = text[start:end].strip()
    if line.count("{") == line.count("}") and not line.startswith("}"):
        yield text[:start] + text[end:]
    elif line.endswith("{"):
        opening = text.rindex("{", start, end)
        closing = _closing(text, opening, "{}")
        yield text[:start] + "}" * line.startswith("}") + text[closing:]
        if not line.startswith("}"):
            yield text[:start] + text[end : closing - 1] + text[closing:]


def _with_simpler_expressions(text: str, start: int) -> Iterator[str]:
    """With a constant or one of its own parts for the parenthesis that starts there."""
    if text[start] != "(" or (start and text[start - 1].isalnum()):
        return
    end = _closing(text, start, "()")
    inside = text[start + 1 : end - 1]
    if re.fullmatch(r"[\w *]+", inside):
        return
    parts = [inside[at : _closing(inside, at, "()")] for at in range(len(inside)) if inside[at] == "("]
    for simpler in ("0", "1", *re.findall(r"\b[a-z]\w*", inside)[:2], *parts[:2]):
        if len(simpler) < len(inside):
            yield f"{text[:start]}({simpler}){text[end:]}"
