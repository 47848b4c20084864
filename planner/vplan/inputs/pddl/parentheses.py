"""Guess where a parenthesis is missing or too many, since the count only shows that one is."""

import re
from typing import NamedTuple


class _Open(NamedTuple):
    line: int
    indent: int


def surplus(text: str, unmatched: int) -> int:
    """The offset of the likeliest ')' too many, given that of one which closes nothing.

    A list has ended too early if the next line is indented as though it were still inside. The
    slip lies in the last section that such a ``(define ...)`` holds.
    """
    stack: list[_Open] = []
    closed: tuple[_Open, int] | None = None
    suspects: list[int] = []
    line = indent = 0
    for token in re.finditer(r";[^\n]*|\n[^\S\n]*|\(\s*:|[()]|[^\s();]+", text[: unmatched + 1]):
        word = token[0]
        if word[0] == "\n":
            line, indent = line + 1, len(word.expandtabs()) - 1
        elif word == ")":
            if not stack:
                break
            opened = stack.pop()
            leads_line = not stack or stack[-1].line < opened.line
            closed = (opened, token.start()) if leads_line else None
        elif word[0] != ";":
            stray_section = not stack and word[-1] == ":"
            if closed and (stray_section or indent > closed[0].indent):
                suspects.append(closed[1])
                if not stack:
                    break
            closed = None
            if word[0] == "(":
                if len(stack) <= 1 and word[-1] == ":":
                    suspects.clear()
                stack.append(_Open(line, indent))
    return suspects[0] if suspects else unmatched
