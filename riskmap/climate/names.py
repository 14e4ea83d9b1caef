"""Which variable the name of a file, folder or column speaks of."""

import re

_CLEAR_NAMES = {
    "tmin": re.compile(
        r"t(as|emp|emperatur[ae]|2m)?[ _.-]?min"  # tmin, tasmin, T2M_MIN
        r"|(?<!\d)min(imum)?[ _.-]?(air[ _])?t(emp|\b)"  # minimum air temperature
        r"|(?<![a-z])(tn|tm+n|mn2t)(?![a-z])"
    ),
    "tmax": re.compile(
        r"t(as|emp|emperatur[ae]|2m)?[ _.-]?max"
        r"|max(imum)?[ _.-]?(air[ _])?t(emp|\b)"
        r"|(?<![a-z])(tx|tm+x|mx2t)(?![a-z])"
    ),
}
# Plain "min" also occurs in "10min", so it counts only where nothing clearer does.
_VAGUE_NAMES = {
    "tmin": re.compile(r"(?<![a-z\d])min(imum|ima)?(?![a-z])"),
    "tmax": re.compile(r"(?<![a-z\d])max(imum|ima)?(?![a-z])"),
}


def variable_in(name: str, clearly: bool = False) -> str | None:
    """`tmin` or `tmax`, if the name says which."""
    found = _mentioned(name, _CLEAR_NAMES)
    if not found and not clearly:
        found = _mentioned(name, _VAGUE_NAMES)
    return found[0] if len(found) == 1 else None


def _mentioned(name: str, patterns: dict[str, re.Pattern[str]]) -> list[str]:
    return [variable for variable, pattern in patterns.items() if pattern.search(name.lower())]
