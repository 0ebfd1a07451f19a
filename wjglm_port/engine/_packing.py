"""Keep of each hypothesis only the groups and measures that it involves.

A pair among 100 groups then costs as little as one among two.
"""

from dataclasses import dataclass

import numpy as np

from wjglm_port._arguments import Floats, Integers


@dataclass(frozen=True, eq=False)
class Packed:
    """A family of hypotheses, laid out for `_stacks`. Below, the family's axis is `members`."""

    r: Floats  # (rows, measures, groups, members, 1)
    groups: Integers  # (groups, members)
    cells: Integers  # (measures, groups, members): positions in MUHAT
    entries: Integers  # (measures, measures, groups, members): positions in SIGMA's blocks


def pack(members: Floats, groups: int) -> Packed:
    """Pack `members` (members, rows, cells)."""
    r = members.reshape(*members.shape[:2], groups, -1)
    j, k = _involved(r, other_axis=3), _involved(r, other_axis=2)[:, None]
    cells = j * r.shape[3] + k
    weights = members.transpose(1, 0, 2)[:, np.arange(len(members)), cells]
    entries = cells[:, None] * r.shape[3] + k
    return Packed(np.ascontiguousarray(weights)[..., None], j, cells, entries)


def _involved(r: Floats, other_axis: int) -> Integers:
    """Return each member's positions as a column, filled up with unused ones to equal length."""
    unused = np.count_nonzero(r, axis=(1, other_axis)) == 0
    most = max(np.count_nonzero(~unused, axis=1).max(), 1)
    return np.argsort(unused, axis=1, kind="stable")[:, :most].T
