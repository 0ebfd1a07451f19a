"""A claim with its verdict: what every check ends in, and every report starts from."""

from dataclasses import dataclass
from enum import StrEnum

# Three of the values of `origin`.
PRINTED = "printed"
PEER = "peer"
ORIGINAL = "original"


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    CONSISTENT = "consistent"
    MISPRINT = "misprint"
    NOT_CHECKED = "not checked"
    FAILED = "failed"
    EXPLAINED = "explained"


class Basis(StrEnum):
    """What stood in for data that were not at hand."""

    SUMMARIES = "printed summaries"
    CELL_STATISTICS = "cell statistics"

    @property
    def note(self) -> str:
        return f"Checked from {self}, for want of the data."


@dataclass(frozen=True, kw_only=True)
class Row:
    """The fields are the columns of the csv and json output."""

    source: str
    example: str
    run: str
    test: str = ""
    quantity: str = ""
    where: str
    origin: str = PRINTED
    claimed: str = ""
    computed: float | None = None
    verdict: Verdict
    note: str = ""
