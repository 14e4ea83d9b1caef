"""The shared options that the interpolator takes. Importing this is cheap."""

from riskmap.climate.options import Reading
from riskmap.common.options import only, options_of
from riskmap.models.registry import model_options

INTERPOLATION_OPTIONS = only(options_of(Reading) | model_options(), ["years", "units", "eri"])
