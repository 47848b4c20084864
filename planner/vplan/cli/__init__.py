"""The command line. Each command parses its options, calls the Python API, and prints."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vplan.cli.group import main

__all__ = ["main"]


def __getattr__(name: str) -> Any:
    """A plain solve does without click; see `vplan.cli.launch`."""
    if name != "main":
        raise AttributeError(f"module 'vplan.cli' has no attribute '{name}'")
    from vplan.cli.group import main

    return main
