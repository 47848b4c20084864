"""Which kind of file `draw` or `export` is asked for."""

import os
from collections.abc import Sequence

from vplan.errors import OptionError, check_choice
from vplan.files import StrPath

PICTURES = ("dot", "svg", "html")
EXPORTS = ("py", "h", "plan")


def kind_of(output: StrPath, given: str | None, kinds: Sequence[str]) -> str:
    """The format that is given, or else the one that the output's name ends in."""
    if given is not None:
        check_choice("format", given, kinds)
        return given
    if (ending := os.path.splitext(output)[1][1:].lower()) in kinds:
        return ending
    endings = f".{', .'.join(kinds[:-1])} or .{kinds[-1]}"
    raise OptionError(f"the output's name must end in {endings}, unlike {output}; or give --format")
