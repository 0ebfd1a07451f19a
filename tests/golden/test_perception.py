"""The one-way example of Villacorta (2017)."""

from tests.golden.claims import each_claim, usual_verdict
from wjglm_port.verify.rows import Verdict


@each_claim("villacorta-*-perception")
def test_published_number(row, claim):
    loose = row.quantity in ("lcl", "ucl")  # They are printed without a seed.
    assert row.verdict == (Verdict.CONSISTENT if loose else usual_verdict(claim)), row
