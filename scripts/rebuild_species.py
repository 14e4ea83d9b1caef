"""Rebuild the three fruit flies from published figures, with riskmap's own fitting.

python scripts/rebuild_species.py [FOLDER]    (default: the built-in library)

Their papers' parameters are missing or cannot be used as printed; docs/papers.md says why.
Nothing here looks at a map or a place.
"""

import sys
from pathlib import Path

from fly_ceratitis import ceratitis
from fly_dorsalis import dorsalis

from riskmap import Species, save_species
from riskmap.species.files import LIBRARY


def rounded(content):
    """To six digits, so that every machine writes the same file."""
    if isinstance(content, dict):
        return {key: rounded(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [rounded(value) for value in content]
    if isinstance(content, float):
        return float(f"{content:.6g}")
    return content


def main(folder):
    flies = [
        ceratitis("rosa", "Natal fruit fly"),
        ceratitis("quilicii", "highland form of the Natal fruit fly"),
        dorsalis(),
    ]
    for fly in flies:
        content = Species(**fly).model_dump()
        species = Species(**rounded(content))
        file_name = species.name.lower().replace(" ", "-") + ".toml"
        save_species(species, folder / file_name, overwrite=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else LIBRARY)
