"""The factorial example of Keselman, Wilcox and Lix (2003)."""

from tests.golden.claims import each_claim, usual_verdict


@each_claim("keselman-2003-*-heartbeat")
def test_published_number(row, claim):
    assert row.verdict == usual_verdict(claim), row
