"""Files that each release wrote, which every later one opens whole."""

from pathlib import Path

RELEASES = sorted(Path(__file__).parent.glob("*.*.*[0-9]"))
