"""``vplan`` itself, and where each of its commands lives."""

import sys
from importlib import import_module
from typing import Any, NoReturn

import click

from vplan.version import VERSION

_MODULES = {
    "bench": "bench",
    "decode": "formulas",
    "domains": "domains",
    "draw": "plans",
    "encode": "formulas",
    "export": "plans",
    "generate": "domains",
    "sat": "formulas",
    "simulate": "plans",
    "solve": "solve",
    "validate": "plans",
}


class _OnDemand(click.Group):
    """Imports a command's module only for that command."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_MODULES)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        for wanted in [name] if name in _MODULES else _MODULES:  # click suggests among them all
            self.add_command(getattr(import_module(f"vplan.cli.{_MODULES[wanted]}"), wanted))
        return self.commands.get(name)

    def main(self, *arguments: Any, **settings: Any) -> Any:
        try:
            return super().main(*arguments, **settings)
        except OSError as error:  # in printing the help or the usage
            from vplan.cli.terminal import fail
            from vplan.errors import InputError

            fail(InputError(f"cannot write it: {error.strerror}", "standard output"), False, False)


def _show_version(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        from vplan import kernels

        kind = "compiled" if kernels.compiled() else "interpreted"
        click.echo(f"vplan, version {VERSION} (kernels {kind})")
        context.exit()


@click.group(
    cls=_OnDemand,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, and whether the kernels are compiled.",
)
def main() -> None:
    """Find small controllers for nondeterministic and partially observable problems.

    Try: vplan solve comb 11
    """


def refuse_usage(name: str, cause: str) -> NoReturn:
    """End as a command does on wrong usage."""
    outer = click.Context(main, info_name="vplan", **main.context_settings)
    command = main.get_command(outer, name)
    assert command is not None
    error = click.UsageError(cause, click.Context(command, outer, name))
    error.show()
    sys.exit(error.exit_code)
