"""SAS's w.d and BESTw. number formats."""

import math
from collections.abc import Callable, Iterator
from decimal import ROUND_HALF_UP, Decimal, localcontext
from itertools import chain


def sas_format(value: float, width: int, decimals: int) -> str:
    """Write `value` right-aligned in `width` characters, as the format width.decimals does.

    A number that is too wide loses its leading zero, then decimals, then turns to E notation.
    """

    def spellings(number: Decimal) -> Iterator[str]:
        for places in range(decimals, -1, -1):
            text = f"{number:.{places}f}"
            yield text
            if text.lstrip("-").startswith("0."):
                yield text.replace("0.", ".", 1)

    return _first_that_fits(value, width, spellings)


def best_format(value: float, width: int) -> str:
    """Write as many digits as fit, without trailing zeros; below 1e-5, in E notation."""

    def spellings(number: Decimal) -> Iterator[str]:
        for places in range(width, -1, -1):
            text = f"{number:.{places}f}"
            if not number or (abs(value) >= 1e-5 and float(text)):
                yield text.rstrip("0").rstrip(".") if places else text

    return _first_that_fits(value, width, spellings)


def _first_that_fits(value: float, width: int, fixed: Callable[[Decimal], Iterator[str]]) -> str:
    if not math.isfinite(value):
        return ("." if math.isnan(value) else str(value).upper()).rjust(width)
    # From 15 digits, so that noise in the last bits cannot decide how a mean of 2.675 rounds.
    number = Decimal(f"{value + 0.0:.15g}")
    with localcontext(rounding=ROUND_HALF_UP):
        texts = chain(fixed(number), _scientific(number, width))
        return next((text for text in texts if len(text) <= width), "*" * width).rjust(width)


def _scientific(number: Decimal, width: int) -> Iterator[str]:
    for places in range(width, -1, -1):
        mantissa, exponent = f"{number:.{places}E}".split("E")
        yield f"{mantissa.rstrip('0').rstrip('.')}E{int(exponent)}"
