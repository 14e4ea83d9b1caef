"""Tables are built once in each process, not sent with every task."""

import functools
import threading
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

from riskmap.species.model import Species

Built = TypeVar("Built")
Choices = ParamSpec("Choices")
SPECIES_KEPT = 16


def once_for_each_species(
    build: Callable[Concatenate[Species, Choices], Built],
) -> Callable[Concatenate[Species, Choices], Built]:
    """Species are told apart by their content, as a user may change a parameter in place."""

    def from_text(text: str, *choices: Choices.args, **named: Choices.kwargs) -> Built:
        return build(Species.model_validate_json(text), *choices, **named)

    kept: Callable[..., Built] = functools.lru_cache(maxsize=SPECIES_KEPT)(from_text)
    building = threading.Lock()  # or each thread would build its own

    def once(species: Species, /, *choices: Choices.args, **named: Choices.kwargs) -> Built:
        with building:
            return kept(species.model_dump_json(), *choices, **named)

    return once
