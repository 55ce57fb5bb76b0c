"""``harness report``."""

from collections.abc import Sequence

from harness.cli.run import conclude
from harness.cli.words import subject_and_options
from harness.store.results import Results
from harness.study.study import Output


def main(words: Sequence[str]) -> int:
    folder, _ = subject_and_options(words, "report DIR")
    with Results(folder) as results:  # a folder with no store is an error, not a new study
        output = Output(results.folder.resolve(), report=True)
    conclude(output)
    return 0
