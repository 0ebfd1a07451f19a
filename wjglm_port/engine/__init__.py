"""The estimates and the statistic of `core`, tuned for stacks of resamples.

`bootstrap` and `permute` yield stacks of estimates, and `Tests` turns a stack into statistics.
Chunks and layouts in memory do not show in a result.
"""

from wjglm_port.engine._estimates import bootstrap, permute
from wjglm_port.engine._programs import bootcom, wjglm
from wjglm_port.engine._tests import Statistics, Tests

__all__ = ["Statistics", "Tests", "bootcom", "bootstrap", "permute", "wjglm"]
