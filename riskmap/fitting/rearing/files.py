"""Rearing data from whichever files the user has."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from riskmap.common.errors import RiskmapError
from riskmap.fitting.rearing.cohorts import Rearing, from_insects, read_cohorts, read_laying
from riskmap.fitting.rearing.insects import read_life_tables, read_tidy

File = str | os.PathLike[str]


def read_rearing(
    table: File | None = None,
    *,
    stages: Mapping[str, File] | None = None,
    female: File | None = None,
    male: File | None = None,
    eggs: File | None = None,
    life_tables: Sequence[tuple[float, File]] = (),
    interval: float = 1.0,
) -> Rearing:
    """A tidy `table`, ILCYM's `life_tables` by temperature (degC), or its cohorts of the `stages` in order.

    `female`, `male` and `eggs` are ILCYM's files too, and go with any of them. `interval` is the days between
    the inspections of a tidy table.
    """
    if sum(map(bool, (table, stages, life_tables))) != 1:
        raise RiskmapError("give one of: a tidy table, --stage NAME=FILE for each stage, or --life-table DEGC=FILE.")
    adults = {sex: read_cohorts(Path(file), adults=True) for sex, file in (("female", female), ("male", male)) if file}
    if stages:
        if not (female and eggs):
            raise RiskmapError("cohorts of stages need the adults' lives and egg counts too. Add --female and --eggs.")
        return Rearing(
            {name: read_cohorts(Path(file)) for name, file in stages.items()}, adults, read_laying(Path(eggs))
        )
    if table:
        rearing = from_insects(read_tidy(Path(table)), interval)
    else:
        rearing = from_insects(read_life_tables([(temperature, Path(file)) for temperature, file in life_tables]))
    return replace(rearing, adults=rearing.adults | adults, laying=read_laying(Path(eggs)) if eggs else rearing.laying)
