"""Names for the kinds of array that are passed around."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]  # for curves, coordinates and statistics
Floats = NDArray[np.float32]  # for climates and maps
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
