"""``harness demo``."""

from collections.abc import Sequence

from harness.cli import run


def main(words: Sequence[str]) -> int:
    return run.main(["experiment=demo", *words], command=["demo", *words])
