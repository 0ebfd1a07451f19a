"""The repeated-measures example of Keselman, Wilcox and Lix (2003), and of Villacorta (2017)."""

from tests.golden.claims import each_claim, usual_verdict


@each_claim("*-adhd")
def test_published_number(row, claim):
    assert row.verdict == usual_verdict(claim), row
