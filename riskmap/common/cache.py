"""Where downloads and unpacked zips are kept."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("RISKMAP_CACHE") or platformdirs.user_cache_dir("riskmap", appauthor=False))
