"""`write_maps`: any Dataset on a grid, as a result folder."""

import os
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from riskmap.export.folders import Result
from riskmap.export.formats import DEFAULT_FORMATS, parse_formats
from riskmap.export.output import Output
from riskmap.export.reading import region_in, risk_in
from riskmap.export.writing import write_together


def write_maps(
    risk: xr.Dataset,
    out: str | os.PathLike[str],
    formats: Sequence[str] | str = DEFAULT_FORMATS,
    *,
    overwrite: bool = False,
) -> Result:
    """Write each layer of `risk` into the folder `out`, as any of tif, nc, png, asc and zarr.

    Memory use follows the chunks, not the map. A call that was stopped resumes from its finished pieces.
    """
    output = Output(risk_in(risk), Path(out), parse_formats(formats), region_in(risk))
    return write_together([output], overwrite)[0]
