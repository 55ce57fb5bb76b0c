"""``harness new``."""

from collections.abc import Sequence
from pathlib import Path

from harness.cli.usage import COMMANDS
from harness.cli.words import subject_and_options
from harness.kit.scaffold import scaffold


def main(words: Sequence[str]) -> int:
    usage = f"new {COMMANDS['new'].arguments}"
    name, options = subject_and_options(words, usage, {"kind": "pathfinding"})
    for path in scaffold(name, options["kind"], Path()):
        print(f"Wrote {path}")
    print(f"\nNext:\n  pip install -e ./{name}\n  harness check {name}")
    return 0
