"""Know a file's format by its content and, failing that, by its ending."""

import re

from vplan.errors import InputError, UnsupportedError

_READ = "vplan reads PDDL, PPDDL, .pomdp, PRISM, .drn and Python"
_COMMENT = re.compile(r"\s*(?:(?:;|#|//|%).*)?")

_MARKS = (
    ("POMDPX", r"\A<(?s:.*?)<pomdpx\b"),
    ("XML", r"\A<[?!\w]"),
    ("JANI", r'\A\{(?s:.*?)"jani-version"'),
    ("plan", r'\A\{(?s:.*?)"vplan-plan/'),
    ("JSON", r'\A\{\s*"'),
    ("SPUDD", r"\A\(\s*variables\b"),
    ("pddl", r"\A\("),
    ("drn", r"\A@[a-z_]+"),
    ("Dec-POMDP", r"\Aagents\s*:"),
    ("pomdp", r"(?i)\A(discount|value|state|action|observation)s?\s*:"),
    ("RDDL", r"\A(domain|instance|non-fluents)\s+[\w-]+\s*\{"),
    ("Fast Downward's SAS", r"\Abegin_version\b"),
    ("cnf", r"(?m)^p cnf\b"),
    ("PRISM's explicit format", r"\A([a-z]+\s+|(\d+[ \t]+){1,3}\d+\s+)\d+ \d+ [\d.]"),
    ("prism", r"\A(pomdp|mdp|dtmc|ctmc|ma|pta|popta|smg|nondeterministic)\b|\bendmodule\b"),
)
"""The first pattern that the file has, after its opening comments, gives its format."""

_ENDINGS = {
    "pddl": "pddl", "ppddl": "pddl", "pomdp": "pomdp", "drn": "drn", "prism": "prism",
    "nm": "prism", "pm": "prism", "pomdpx": "POMDPX", "rddl": "RDDL", "jani": "JANI",
    "dpomdp": "Dec-POMDP", "anml": "ANML", "tra": "PRISM's explicit format",
}  # fmt: skip


def format_of(text: str, file: str) -> str | None:
    """One of pddl, pomdp, drn and prism, or None if nothing tells. Refuses other known formats."""
    start = 0
    while (end := _COMMENT.match(text, start).end()) > start:  # type: ignore[union-attr]
        start = end
    if text[start : start + 7].lower() == "(define":
        return "pddl"
    head = text[start : start + 200_000]
    kind = next((kind for kind, mark in _MARKS if re.search(mark, head)), None)
    if kind is None and (ending := re.search(r"\.(\w+?)(\.(gz|xz|bz2))?$", file.lower())):
        kind = _ENDINGS.get(ending[1])
    if kind == "cnf":
        raise InputError("this is a CNF file, which 'vplan sat' solves", file)
    if kind == "plan":
        raise InputError("this is a plan file, but a problem is wanted here", file)
    if kind not in (None, "pddl", "pomdp", "drn", "prism"):
        raise UnsupportedError(f"this file is in {kind}, which is not supported; {_READ}", file)
    return kind


def unknown_format(file: str) -> InputError:
    """The error for a file that `format_of` cannot place."""
    return InputError(f"the format of this file is not known; {_READ}", file)
