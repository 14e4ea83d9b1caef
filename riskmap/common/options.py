"""Options that commands, TOML files and Python share. Each is defined once, as a field of a dataclass."""

import dataclasses
import inspect
from collections.abc import Callable, Iterable, Mapping
from types import UnionType
from typing import Any, NamedTuple, TypeVar

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., object])
Chosen = Mapping[str, Any]  # options' values, by name


class Option(NamedTuple):
    name: str
    default: object
    metavar: str
    about: str
    typed: type  # on the command line
    stored: type | UnionType  # in TOML


def option(
    default: Value, metavar: str, about: str, typed: type = str, stored: type | UnionType | None = None
) -> Value:
    """A dataclass field that users can set. In TOML it has its `typed` type, unless `stored` gives another."""
    described = Option("", default, metavar, about, typed, stored or typed)
    return dataclasses.field(default=default, metadata={"option": described})


def options_of(*groups: type) -> dict[str, Option]:
    """The options of some dataclasses, by name."""
    found = {}
    for group in groups:
        for field in dataclasses.fields(group):
            if "option" in field.metadata:
                found[field.name] = field.metadata["option"]._replace(name=field.name)
    return found


def only(options: Mapping[str, Value], names: Iterable[str]) -> dict[str, Value]:
    """Those of the options, or of their values, that have one of the names."""
    return {name: options[name] for name in names if name in options}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def accepts(options: Mapping[str, Option]) -> Callable[[Function], Function]:
    """Spell out a function's `**options` in its signature, where help() and notebooks show them."""

    def spell_out(function: Function) -> Function:
        signature = inspect.signature(function)
        arguments = [one for one in signature.parameters.values() if one.kind is not one.VAR_KEYWORD]
        for name, one in options.items():
            if name not in signature.parameters:
                arguments.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=one.default))
        function.__signature__ = signature.replace(parameters=arguments)  # type: ignore[attr-defined]
        return function

    return spell_out
