"""SAS's INT and ROUND, which forgive floating-point noise where Python's do not."""

import math

_FUZZ = 1e-12


def _snap(x: float) -> float:
    # The relative term takes over where 1e-12 is less than the spacing of floats.
    return round(x) if math.isclose(x, round(x), abs_tol=_FUZZ, rel_tol=4e-16) else x


def sas_int(x: float) -> int:
    """Truncate; a value within 1e-12 of an integer is that integer, so INT(.29 * 100) is 29."""
    return math.trunc(_snap(x))


def sas_round(x: float) -> int:
    """Round to the nearest integer, halves away from zero."""
    return sas_int(x + math.copysign(0.5, x))
