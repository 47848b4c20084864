"""PDDL text as nested lists of lower-case words that can say where they stand."""

import re
import unicodedata
from collections.abc import Iterator

from vplan.errors import InputError, UnsupportedError

MAX_DEPTH = 100

# A list without inner lists is one token: a large :init is little else.
_TOKEN = re.compile(r"\s*(?:\(([^();]*)\)|(\()|(\))|;[^\n]*|([^();]+))")
_WORD = re.compile(r"[^\s();](?:[^\s();?]|\?(?!\w))*")
_PIECE = re.compile(rf";[^\n]*|[()]|{_WORD.pattern}")


class Node(list["Node | str"]):
    """A list in parentheses. Its opening one is the first after `offset`."""

    __slots__ = ("offset",)
    offset: int
    __hash__ = object.__hash__  # type: ignore[assignment]

    @property
    def head(self) -> str:
        """The first item if that is a word, else the empty string."""
        return self[0] if self and isinstance(self[0], str) else ""


class Source:
    """One file: its lists, and the errors and warnings that point into it."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.warnings: list[str] = []
        self._text = (text if text.isascii() else unicodedata.normalize("NFC", text)).lower()
        self.top = self._parse()

    def _parse(self) -> Node:
        words = _WORD.findall if "?" in self._text else str.split  # (at?x) is (at ?x)
        top = current = Node()
        top.offset = -1
        enclosing: list[Node] = []
        for token in _TOKEN.finditer(self._text):
            kind = token.lastindex
            if kind == 1 or kind == 2:
                node = Node(words(token[1])) if kind == 1 else Node()
                node.offset = token.start()
                current.append(node)
                if kind == 2:
                    enclosing.append(current)
                    current = node
                    if len(enclosing) > MAX_DEPTH:
                        raise self.error(f"nested deeper than the limit of {MAX_DEPTH}", node)
            elif kind == 3:
                if not enclosing:
                    raise InputError("this ')' closes nothing", *self._place(token.end() - 1))
                current = enclosing.pop()
            elif kind == 4:
                current += words(token[4])
        if enclosing:
            raise self.error("this '(' is never closed", _unclosed([*enclosing[1:], current]))
        return top

    def _item_offsets(self, start: int) -> Iterator[int]:
        depth = 0
        for piece in _PIECE.finditer(self._text, start):
            if piece[0] == ")":
                depth -= 1
                if depth < 0:
                    return
            elif not piece[0].startswith(";"):
                if depth == 0:
                    yield piece.start()
                depth += piece[0] == "("

    def _place(self, offset: int) -> tuple[str, int, int]:
        line = self._text.count("\n", 0, offset) + 1
        return self.name, line, offset - self._text.rfind("\n", 0, offset)

    def locate(self, node: Node, item: int | None = None) -> tuple[str, int, int]:
        """The file, line and column of a list, or of one of its items."""
        offset = -1 if node.offset < 0 else self._text.index("(", node.offset)
        if item is not None:
            offsets = enumerate(self._item_offsets(offset + 1))
            offset = next((found for index, found in offsets if index == item), offset)
        return self._place(max(offset, 0))

    def error(self, cause: str, node: Node, item: int | None = None) -> InputError:
        """An error at a list, or at one of its items."""
        return InputError(cause, *self.locate(node, item))

    def unsupported(self, what: str, node: Node, item: int | None = None) -> UnsupportedError:
        """A refusal that names the construct."""
        return UnsupportedError(f"vplan does not support {what}", *self.locate(node, item))

    def warn(self, cause: str, node: Node, item: int | None = None) -> None:
        """Note something that is accepted but may be a mistake."""
        self.warnings.append(str(self.error(cause, node, item)))

    def word(self, node: Node, item: int, what: str) -> str:
        """An item that must be a word."""
        if item < len(node) and isinstance(found := node[item], str):
            return found
        raise self._expected(what, node, item)

    def child(self, node: Node, item: int, what: str) -> Node:
        """An item that must be a list."""
        if item < len(node) and isinstance(found := node[item], Node):
            return found
        raise self._expected(f"{what} in parentheses", node, item)

    def children(self, node: Node, what: str, start: int = 1) -> list[Node]:
        """The items from `start` on, which must all be lists."""
        return [self.child(node, item, what) for item in range(start, len(node))]

    def check_length(self, node: Node, arguments: int) -> None:
        """Insist on the number of items after the head."""
        if len(node) - 1 != arguments:
            wanted = f"{arguments} argument{'s' * (arguments != 1)}"
            raise self.error(f"'{node.head}' takes {wanted}, but has {len(node) - 1}", node)

    def _expected(self, what: str, node: Node, item: int) -> InputError:
        found = "nothing" if item >= len(node) else "a list"
        if item < len(node) and isinstance(node[item], str):
            found = f"'{node[item][:40]}'"
        return self.error(f"expected {what}, but found {found}", node, item)


def _unclosed(open_lists: list[Node]) -> Node:
    """The likeliest list to lack its ')': a section that has swallowed the next, or the last."""
    for section in open_lists[0]:
        if isinstance(section, Node) and any(
            isinstance(item, Node) and item.head.startswith(":") for item in section
        ):
            return section
    return open_lists[-1]
