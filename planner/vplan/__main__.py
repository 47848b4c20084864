"""``python -m vplan``."""

from vplan.cli.launch import launch

launch()
