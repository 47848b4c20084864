"""PDDL text as nested lists of lower-case words that can say where they stand."""

import re
import unicodedata
from collections.abc import Iterator

from vplan.errors import InputError, UnsupportedError

MAX_DEPTH = 100

# A list without inner lists is one token, and so is a run of them: a large :init is little else.
_FLAT = r"\([^();]*+\)"
_TOKEN = re.compile(rf"\s*+(?:((?:{_FLAT}\s*+){{8,256}})|({_FLAT})|(\()|(\))|;[^\n]*|([^();]+)|\Z)")
_WORD = re.compile(r"[^\s();](?:[^\s();?]|\?(?!\w))*")


class Node(list["Node | str"]):
    """A list in parentheses. Its opening one is at `offset`."""

    __slots__ = ("offset",)
    offset: int
    __hash__ = object.__hash__  # type: ignore[assignment]

    @property
    def head(self) -> str:
        """The first item if that is a word, else the empty string."""
        return self[0] if self and isinstance(self[0], str) else ""


class Run(Node):
    """In :init, `size` lists in a row that have no inner lists. They stay one `text`."""

    __slots__ = ("size", "text")
    size: int
    text: str

    def columns(self) -> list[list[str]] | None:
        """The lists' first words, their second ones and so on, if they are equally long."""
        words = self.text.replace("(", " ").replace(")", " ) ").split()
        step, extra = divmod(len(words), self.size)
        if extra or words[step - 1 :: step].count(")") != self.size:
            return None
        return [words[position::step] for position in range(step - 1)]


class _Bare(Node):
    """An atom without arguments that is written without parentheses."""

    __slots__ = ("where",)
    where: tuple[Node, int]


class Source:
    """One file: its lists, and the errors and warnings that point into it."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.warnings: list[str] = []
        self.bare: set[str] = set()
        """The names that may stand without parentheses."""
        self._text = (text if text.isascii() else unicodedata.normalize("NFC", text)).lower()
        self._words = _WORD.findall if "?" in self._text else str.split  # (at?x) is (at ?x)
        self.top = self._parse()

    def _parse(self) -> Node:
        top = current = Node()
        top.offset = -1
        enclosing: list[Node] = []
        for token in _TOKEN.finditer(self._text):
            kind = token.lastindex
            if kind == 1:
                run = Run()
                run.offset, run.text, run.size = token.start(1), token[1], token[1].count("(")
                in_init = any(node.head == ":init" for node in (*enclosing, current)[2:3])
                keep = in_init and current.head in (":init", "and", "or", "oneof")
                current += [run] if keep else self.spread(run)
            elif kind == 2 or kind == 3:
                node = Node(self._words(token[2][1:-1])) if kind == 2 else Node()
                node.offset = token.start(kind)
                current.append(node)
                if kind == 3:
                    enclosing.append(current)
                    current = node
                    if len(enclosing) > MAX_DEPTH:
                        raise self.error(f"nested deeper than the limit of {MAX_DEPTH}", node)
            elif kind == 4:
                if not enclosing:
                    raise self._surplus(token.start(4))
                current = enclosing.pop()
            elif kind == 5:
                current += self._words(token[5])
        if enclosing:
            raise self.error("this '(' is never closed", _unclosed([*enclosing[1:], current]))
        return top

    def spread(self, run: Run) -> list[Node]:
        """The lists of a run."""
        nodes, offset = [], run.offset
        for piece in run.text.split(")")[:-1]:
            space, _, inside = piece.partition("(")
            nodes.append(node := Node(self._words(inside)))
            node.offset = offset + len(space)
            offset += len(piece) + 1
        return nodes

    def _surplus(self, offset: int) -> InputError:
        from vplan.inputs.pddl.parentheses import surplus

        cause = "this ')' closes nothing"
        if (likely := surplus(self._text, offset)) != offset:
            line = self._place(offset)[1]
            cause = f"there seems to be a ')' too many here, for one on line {line} closes nothing"
        return InputError(cause, *self._place(likely))

    def _item_offsets(self, start: int) -> Iterator[int]:
        depth = 0
        for piece in re.compile(rf";[^\n]*|[()]|{_WORD.pattern}").finditer(self._text, start):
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
        if isinstance(node, _Bare):
            return self.locate(*node.where)
        offset = node.offset
        if item is not None:
            item += sum(run.size - 1 for run in node[:item] if isinstance(run, Run))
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
        """An item that must be a list, or one of the `bare` names."""
        if item < len(node):
            if isinstance(found := node[item], Node):
                return found
            if found in self.bare:
                atom = _Bare([found])
                atom.where = node, item
                return atom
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
