"""Where the tests' files are."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "docs" / "examples"
DATA = ROOT / "tests" / "data"
STORED = ROOT / "tests" / "released" / "stored"  # files in each released format
