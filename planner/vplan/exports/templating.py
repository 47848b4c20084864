"""The fixed parts of exported code, which are in templates/."""

from importlib.resources import files
from string import Template


def fill(name: str, /, **values: str) -> str:
    """A template with its gaps filled. Nothing in the values is taken for a gap."""
    source = files(__package__).joinpath("templates", f"{name}.in").read_text("utf-8")
    return Template(source).substitute(values)
