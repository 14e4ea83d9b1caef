"""The variables that a climate can hold. Models ask for them by name."""

from riskmap.engine.days import COLDEST, HOTTEST
from riskmap.geo.cubes import Variable

TMIN = Variable("tmin", "daily minimum temperature", "degC", (COLDEST, HOTTEST), falls_with_height=True)
TMAX = Variable("tmax", "daily maximum temperature", "degC", (COLDEST, HOTTEST), falls_with_height=True)
