"""A map's cells as an image in a figure."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

Colours = NDArray[np.uint32]  # the four bytes of each are red, green, blue and opacity


class CellImage(AxesImage):
    """Fills its axes. Colours are picked as they are; matplotlib's way through floats is half of a figure's time."""

    def __init__(self, axes: Axes, colours: Colours, extent: tuple[float, float, float, float]) -> None:
        """`colours` are [row, column], from the top."""
        super().__init__(axes, extent=extent, interpolation="nearest")
        self.colours = colours
        self.set_data(np.zeros((1, 1, 4), np.uint8))  # matplotlib passes over an image that has none
        self.set_clip_path(axes.patch)

    def make_image(
        self, renderer: RendererBase, magnification: float = 1.0, unsampled: bool = False
    ) -> tuple[np.ndarray, float, float, Affine2D]:
        """Pixels from the bottom up, and where their corner goes."""
        left, bottom, right, top = np.multiply(self.axes.bbox.extents, magnification)
        height, width = self.colours.shape
        rows, columns = _nearest(bottom, top, height), _nearest(left, right, width)
        picked = self.colours[::-1].take(rows, axis=0).take(columns, axis=1)
        pixels = picked.view(np.uint8).reshape(*picked.shape, 4)
        return pixels, math.floor(left) / magnification, math.floor(bottom) / magnification, Affine2D()


def _nearest(start: float, stop: float, count: int) -> NDArray[np.intp]:
    """For each pixel that a span touches, which of its `count` even parts lies under the pixel's centre."""
    centres = np.arange(math.floor(start), math.ceil(stop)) + 0.5
    return np.clip((centres - start) / (stop - start) * count, 0, count - 1).astype(np.intp)
