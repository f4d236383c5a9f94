"""The public surface as data: each name with its parameters or members, and each flag.

Run as a script on a release, it prints the sample that later releases are held against.
"""

import dataclasses
import inspect
import json

import typer.main

import dedkit
from dedkit.cli.app import app


def parameters(function):
    """Each as [name, its position if it has one, its default if it has one]."""
    return [
        [
            each.name,
            place if each.kind is each.POSITIONAL_OR_KEYWORD else None,
            None if each.default is each.empty else repr(each.default),
        ]
        for place, each in enumerate(inspect.signature(function).parameters.values())
    ]


def members(kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [base for base in kind.__mro__ if base.__module__.startswith(("ded", "heuristics"))]
    names = {*fields, *getattr(kind, "model_fields", ()), *(n for base in own for n in vars(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def surface():
    found = {}
    named = {name: getattr(dedkit, name) for name in dedkit.__all__ if name != "plots"}
    named |= {f"plots.{name}": getattr(dedkit.plots, name) for name in dedkit.plots.__all__}
    for name, thing in named.items():
        found[name] = [] if inspect.isclass(thing) else parameters(thing)
        for member in members(thing) if inspect.isclass(thing) else ():
            method = getattr(thing, member, None)
            found[f"{name}.{member}"] = parameters(method) if inspect.isfunction(method) else []
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        found[f"dedkit {name}"] = [
            [flag, arguments.index(each) if each in arguments else None, repr(each.default)]
            for each in command.params
            for flag in (*each.opts, *each.secondary_opts)
        ]
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
