"""Versioned TOML files, validated by pydantic, with errors that an entomologist can act on."""

import functools
import operator
import tomllib
import typing
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pydantic
from pydantic import BaseModel, ConfigDict, ValidationError

from riskmap.common.errors import RiskmapError, suggest
from riskmap.common.files import decode, read_bytes
from riskmap.common.options import Option

TOML_LIMIT_MB = 20


class Strict(BaseModel):
    """Frozen, and intolerant of unknown keys: a misspelt key must never fall back to a default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


Model = TypeVar("Model", bound=Strict)


def with_options(options: Mapping[str, Option]) -> Callable[[type[Model]], type[Model]]:
    """Give a schema a key for each of the shared options. No value is converted: "2" is not a number."""

    def extend(model: type[Model]) -> type[Model]:
        keys: dict[str, Any] = {}
        for name, option in options.items():
            kinds = [Annotated[kind, pydantic.Strict()] for kind in typing.get_args(option.stored) or [option.stored]]
            keys[name] = functools.reduce(operator.or_, kinds), option.default
        return pydantic.create_model(model.__name__, __base__=model, **keys)

    return extend


def read_toml(path: Path, model: type[Model], version: int) -> Model:
    """Read a file whose `format_version` is at most `version`."""
    text = decode(read_bytes(path, TOML_LIMIT_MB), path)
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise RiskmapError(
            f"{path} is not valid TOML: {error}. Text needs straight quotes, numbers a decimal point, "
            "and Windows paths forward slashes."
        ) from None
    found = content.get("format_version")
    if isinstance(found, int) and found > version:
        raise RiskmapError(f"{path} has format_version = {found}; this riskmap reads up to {version}. Upgrade riskmap.")
    return validate(content, model, str(path))


def validate(content: Mapping[str, object], model: type[Model], origin: str) -> Model:
    try:
        return model.model_validate(content)
    except ValidationError as failure:
        # A misspelt key also makes the right one missing; the misspelling is the news.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    place = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in error["loc"]).lstrip(".")
    if error["type"] == "extra_forbidden":
        problem = f"unknown key {place}. {suggest(str(error['loc'][-1]), _keys_at(model, error['loc'][:-1]))}"
    elif error["type"] == "missing":
        problem = f"{place} is missing. Add it."
    elif error["type"] == "value_error":
        problem = f"{place}: {error['ctx']['error']}".removeprefix(": ")
    else:
        problem = f"{place} is {error['input']!r:.60}. {error['msg']}."
    raise RiskmapError(f"{origin}: {problem}")


def _keys_at(model: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    """The keys that the table at a place in the file may have."""
    for key in place:
        if isinstance(key, str) and key in model.model_fields:
            model = _schema_within(model.model_fields[key].annotation) or model
    return list(model.model_fields)


def _schema_within(annotation: object) -> type[BaseModel] | None:
    """As Stage is within tuple[Stage, ...]."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_schema_within, typing.get_args(annotation))), None)
