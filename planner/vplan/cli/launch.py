"""The program's entry point.

Most of a small solve is spent in starting and ending Python, and a good part of that on click.
So a plain ``vplan solve`` is recognised here. Any other command line goes to click, which remains
the one place that defines the options, gives help and reports wrong usage.
"""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from typing import Any

_SWITCHES = {"--json": "as_json", "-q": "quiet", "-v": "verbose", "--minimal": "minimal"}
_COUNTS = {"--memory": "memory", "--max-memory": "max_memory"}
_TEXTS = {"--plan-file": "plan_file", "--time-limit": "time_limit", "--ram-limit": "ram_limit"}
_CHOICES = {"--encoder": ("ve", "propagator"), "--semantics": ("strong", "strong-cyclic")}


def launch() -> None:
    """Run the command line of this process."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # ignored, it would hide why a worker died
    if plain := plain_solve(sys.argv[1:]):
        _solve(*plain)
    from vplan.cli.group import main

    main(prog_name="vplan")


def plain_solve(words: Sequence[str]) -> tuple[list[str], dict[str, Any]] | None:
    """The arguments and settings of a solve that has only the commonest options, well formed."""
    rest, arguments, settings = iter(words), [], dict[str, Any]()
    if next(rest, None) != "solve":
        return None
    for word in rest:
        if not word.startswith("-"):
            arguments.append(word)
        elif word in _SWITCHES:
            settings[_SWITCHES[word]] = True
        elif (value := next(rest, "-")).startswith("-"):
            return None
        elif word in _TEXTS:
            settings[_TEXTS[word]] = value
        elif value in _CHOICES.get(word, ()):
            settings[word[2:]] = value
        elif word in _COUNTS and value.isdecimal() and len(value) < 10 and int(value) > 0:
            settings[_COUNTS[word]] = int(value)
        else:
            return None
    return (arguments, settings) if len(arguments) in (1, 2) else None


def _solve(arguments: list[str], settings: dict[str, Any]) -> None:
    gc.disable()  # this process only imports and watches, and none of that is garbage
    from vplan.cli.terminal import guarded
    from vplan.errors import OptionError

    try:
        with guarded("as_json" in settings, "verbose" in settings):
            from vplan.cli.solving import run

            run(*arguments, **settings)
    except OptionError as error:
        from vplan.cli.group import refuse_usage

        refuse_usage("solve", str(error))
    except SystemExit as ending:
        assert isinstance(ending.code, int)
        os._exit(ending.code)  # all is flushed, and users' code ran only in the worker
