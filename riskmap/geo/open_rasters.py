"""Keeping rasters open from one tile to the next. Opening them anew takes a fifth of the time of reading them."""

import contextlib
import threading
from collections.abc import Iterator

import rasterio

MOST_KEPT = 96  # a year of months for four threads; macOS lets a program have 256 files open


class OpenRasters:
    """They are kept only during a run, as Windows lets nobody replace or delete a file that is open."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[tuple[str, rasterio.DatasetReader]] = []
        self._runs = 0

    @contextlib.contextmanager
    def kept(self) -> Iterator[None]:
        with self._lock:
            self._runs += 1
        try:
            yield
        finally:
            with self._lock:
                self._runs -= 1
                while self._idle:
                    _, raster = self._idle.pop()
                    raster.close()

    @contextlib.contextmanager
    def borrowed(self, path: str) -> Iterator[rasterio.DatasetReader]:
        """For one thread's sole use. A raster that fails is not kept."""
        raster = self._take(path) or rasterio.open(path)
        is_kept = False
        try:
            yield raster
            is_kept = self._put_back(path, raster)
        finally:
            if not is_kept:
                raster.close()

    def _take(self, path: str) -> rasterio.DatasetReader | None:
        with self._lock:
            for place, (idle_path, raster) in enumerate(self._idle):
                if idle_path == path:
                    del self._idle[place]
                    return raster
        return None

    def _put_back(self, path: str, raster: rasterio.DatasetReader) -> bool:
        with self._lock:
            has_room = self._runs > 0 and len(self._idle) < MOST_KEPT
            if has_room:
                self._idle.append((path, raster))
            return has_room


OPEN_RASTERS = OpenRasters()
