"""A value as a paper prints it, and the computed values that it stands for."""

import operator
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

_NUMBER = re.compile(r"(<=|>=|<|>|)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)", re.ASCII)
_TYPOGRAPHY = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "≤": "<=", "≥": ">="})
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DECISIONS = {"yes": 1, "no": 0}


@dataclass(frozen=True)
class Printed:
    """A number such as "12.56", a bound such as "<.0001", or a decision: "yes" or "no"."""

    text: str
    relation: str
    number: Decimal

    @classmethod
    def parse(cls, text: object) -> Self:
        if not isinstance(text, str):
            raise ValueError(f'quote {text!r} as printed, like "0.50", so that its digits are kept')
        if (word := text.strip().lower()) in _DECISIONS:
            return cls(word, "", Decimal(_DECISIONS[word]))
        if match := _NUMBER.fullmatch(text.strip().translate(_TYPOGRAPHY)):
            return cls(text.strip(), match[1], Decimal(match[2]))
        raise ValueError(f'{text!r} is not a printed value such as "12.56", "<.0001" or "yes"')

    @property
    def is_decision(self) -> bool:
        return self.text in _DECISIONS

    @property
    def digits(self) -> int:
        return len(self.number.as_tuple().digits)

    @property
    def half_unit(self) -> Decimal:
        """The most that rounding to the last printed digit can have changed the number."""
        return Decimal(5).scaleb(int(self.number.as_tuple().exponent) - 1)

    def is_cut_from(self, low: float, high: float) -> bool:
        """Tell whether dropping the further digits of a value from `low` to `high` gives this."""
        if self.relation or self.is_decision or low != high:
            return False
        size = abs(self.number)
        return low * float(self.number) >= 0 and float(size) <= abs(low) < float(
            size + 2 * self.half_unit
        )

    def admits(self, low: float, high: float) -> bool:
        """Tell whether some value from `low` to `high` could have been printed this way."""
        if self.relation:
            nearest = low if self.relation.startswith("<") else high
            return bool(_RELATIONS[self.relation](nearest, float(self.number)))
        least, most = self.number - self.half_unit, self.number + self.half_unit
        return low <= float(most) and high >= float(least)
