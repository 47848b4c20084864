"""The hot loops, over flat arrays, in Cython's pure-Python syntax.

Each module here is compiled when vplan is installed. Without a C compiler, or with the environment
variable ``VPLAN_INTERPRETED=1``, the same source runs as it is. The logic stays in the plain Python
above, which also refuses any size that does not fit a kernel's integers.
"""

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES, FileFinder, SourceFileLoader

from vplan.errors import TooLargeError

MAX_INDEX = 2**31 - 2

_FOLDER = __path__[0]
_FORCED = os.environ.get("VPLAN_INTERPRETED", "") not in ("", "0")

if _FORCED:
    sys.path_importer_cache[_FOLDER] = FileFinder(_FOLDER, (SourceFileLoader, [".py"]))


def compiled() -> bool:
    """Whether every kernel runs as machine code."""
    files = set(os.listdir(_FOLDER))
    stems = [name[:-3] for name in files if name.endswith(".py") and name != "__init__.py"]
    return not _FORCED and all(
        any(stem + suffix in files for suffix in EXTENSION_SUFFIXES) for stem in stems
    )


def check_fits(count: int, what: str) -> None:
    """Refuse a size that is past the kernels' 32-bit integers."""
    if count > MAX_INDEX:
        raise TooLargeError(f"{count:,} {what} are more than the limit of {MAX_INDEX:,}")
