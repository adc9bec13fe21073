"""What each release offered, and files that it wrote. A later one may add, and change nothing."""

from pathlib import Path

RELEASES = sorted(Path(__file__).parent.glob("*.*.*[0-9]"))
