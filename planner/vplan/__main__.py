"""``python -m vplan``."""

from vplan.cli import main

main(prog_name="vplan")
