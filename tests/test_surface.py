"""What a released version offered must stay: its names, signatures, flags, codes and keys.

``python tests/test_surface.py`` prints the surface of the installed vplan. Each release keeps
that output in samples/, as surface-VERSION.json.
"""

import dataclasses
import inspect
import json
from importlib import import_module
from pathlib import Path

import click
import pytest

import vplan
from vplan.cli import main

MODULES = "vplan", "vplan.graphs", "vplan.bench", "vplan.engine"
RELEASES = sorted((Path(__file__).parent / "samples").glob("surface-*.json"))
REQUIRED = "(required)"


def parameters(function):
    def default(parameter):
        if parameter.default is parameter.empty:
            return REQUIRED
        return "(a function)" if callable(parameter.default) else repr(parameter.default)

    found = inspect.signature(function).parameters.values()
    return [f"{p.name} {p.kind.name} {default(p)}" for p in found if p.name[0] != "_"]


def members(cls):
    """A class's own public names, with the parameters of those that are methods."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("vplan")]
    names = {name for base in own for name in vars(base) if name[0] != "_" or name == "__init__"}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls) if field.name[0] != "_"}
    values = {name: getattr(cls, name, None) for name in sorted(names)}
    return {
        name: parameters(value) if inspect.isfunction(value) or inspect.ismethod(value) else None
        for name, value in values.items()
    }


def names():
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            found[path] = parameters(value) if inspect.isfunction(value) else None
            if inspect.isclass(value):
                found |= {f"{path}.{member}": inner for member, inner in members(value).items()}
                found |= {f"{path} is {base.__name__}": None for base in value.__mro__[1:]}
    return found


def flags():
    """Each command's options, with their choices and whether they take a value or are needed."""
    found, context = [], click.Context(main)
    for name in main.list_commands(context):
        for option in main.get_command(context, name).params:
            for flag in option.opts if isinstance(option, click.Option) else ():
                need = "required" if option.required else "flag" if option.is_flag else "value"
                found.append(f"{name} {flag} {need}")
                found += [f"{name} {flag} {c}" for c in getattr(option.type, "choices", ())]
        found.append(name)
    return found


def keys():
    result = vplan.solve("comb", 3).to_dict()
    nested = [f"{part}.{key}" for part in ("stats", "plan") for key in result[part]]
    return [*result, *nested]


def surface():
    codes = [f"{status} {status.exit_code}" for status in vplan.Status]
    return {"names": names(), "flags": flags(), "exit codes": codes, "json keys": keys()}


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def test_released_calls_still_work(released):
    now = names()
    assert released["names"].keys() <= now.keys()
    for name, before in released["names"].items():
        if before is not None:
            positional = [p for p in before if "POSITIONAL" in p]
            assert now[name][: len(positional)] == positional, name
            assert set(before) <= set(now[name]), name
            added = set(now[name]) - set(before)
            assert not [p for p in added if p.endswith(REQUIRED) and "VAR_" not in p], name


def test_released_flags_codes_and_keys_remain(released):
    now = surface()
    for part in "flags", "exit codes", "json keys":
        assert set(released[part]) <= set(now[part])
    commands = {flag.split()[0] for flag in released["flags"]}
    added = set(now["flags"]) - set(released["flags"])
    assert not [f for f in added if f.endswith(" required") and f.split()[0] in commands]


if __name__ == "__main__":
    parts = surface()
    entries = ",\n".join(
        f" {json.dumps(k)}: {json.dumps(v)}" for k, v in parts.pop("names").items()
    )
    print(f'{{"names": {{\n{entries}}},\n{json.dumps(parts, indent=1)[2:]}')
