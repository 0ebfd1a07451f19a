"""The factorial example of Villacorta (2017)."""

from tests.golden.claims import each_claim, usual_verdict


@each_claim("villacorta-*-stereotype")
def test_published_number(row, claim):
    assert row.verdict == usual_verdict(claim), row
