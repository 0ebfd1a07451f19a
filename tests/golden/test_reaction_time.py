"""The one-way example of Keselman, Wilcox and Lix (2003)."""

from tests.golden.claims import each_claim, usual_verdict


@each_claim("keselman-2003-*-reaction-time")
def test_published_number(row, claim):
    assert row.verdict == usual_verdict(claim), row
