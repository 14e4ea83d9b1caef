"""Loading and saving species files, and the built-in library."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from riskmap.common.errors import RiskmapError, suggest
from riskmap.common.files import refuse_existing, write_text
from riskmap.common.schema import read_toml
from riskmap.species.model import FORMAT_VERSION, Species

LIBRARY = Path(__file__).parent / "library"


def built_in_names() -> list[str]:
    return sorted(path.stem for path in LIBRARY.glob("*.toml"))


def species_path(species: str | os.PathLike[str], base: Path = Path()) -> Path:
    """The file behind a built-in name, or behind a path relative to `base`."""
    name = re.sub(r"[\s_]+", "-", str(species).strip().casefold())
    if name in built_in_names():
        return LIBRARY / f"{name}.toml"
    path = base / Path(species).expanduser()
    if path.suffix.lower() != ".toml" and not path.is_file():
        raise RiskmapError(
            f"unknown species {str(species)!r}. {suggest(name, built_in_names())} "
            "A species file of your own ends in .toml."
        )
    return path


def load_species(species: str | os.PathLike[str] | Species) -> Species:
    """A built-in species by name (`tuta-absoluta`), or the species in a TOML file."""
    return species if isinstance(species, Species) else read_toml(species_path(species), Species, FORMAT_VERSION)


def save_species(species: Species, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a species file that `load_species` reads back unchanged."""
    refuse_existing(overwrite, Path(path))
    write_text(Path(path), species_toml(species))


def species_toml(species: Species) -> str:
    return "\n".join(_toml_lines(species.model_dump(exclude_defaults=True), "")) + "\n"


def _toml_lines(table: dict[str, Any], place: str) -> Iterator[str]:
    """TOML laid out for reading: a section for each part, with its parameters on one line."""
    sections = {
        key: value
        for key, value in table.items()
        if key == "stages" or (isinstance(value, dict) and key != "parameters")
    }
    for key in sorted(table, key=lambda key: key in ("status", "source")):
        if key not in sections:
            yield _assignment(key, table[key])
    for key, value in sections.items():
        for section in value if key == "stages" else [value]:
            yield f"\n[[{key}]]" if key == "stages" else f"\n[{place}{key}]"
            yield from _toml_lines(section, f"{place}{key}.")


def _assignment(key: str, value: Any) -> str:
    import tomli_w

    if isinstance(value, dict):
        return f"{key} = {{ {', '.join(f'{name} = {number!r}' for name, number in value.items())} }}"
    if isinstance(value, tuple | list):
        text = repr(list(value)).replace("], [", "],\n  [")
        return tomli_w.dumps({key: 0}).removesuffix("0\n") + text
    return tomli_w.dumps({key: value}).strip()
