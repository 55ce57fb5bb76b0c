"""``harness run``."""

import contextlib
import json
import os
import shlex
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig
from rich.console import Console

from harness.cli.messages import show_messages
from harness.config.app import SweepWatcher, launch, resolved
from harness.config.arguments import prepare_arguments
from harness.config.settings import Config
from harness.errors import InputError
from harness.records import digest
from harness.store import schema
from harness.store.results import Results
from harness.store.sinks import JOURNALS, Store
from harness.study.closing import TABLE_NAME, write_report, write_table
from harness.study.provenance import Invocation
from harness.study.study import Output, output_of, run_study
from harness.study.workshop import Workshop
from harness.tuning.settings import asks_for_tuning

ALL_CRASHED = 1

#: The workshop and outputs of each command that this process is driving. A job that finds none
#: for its command has been sent elsewhere by a launcher.
_DRIVING: dict[str, tuple[Workshop, dict[Path, Output]]] = {}


class _Stop(BaseException):
    """Carries bad input past Hydra, which would go on with a sweep's other jobs."""


@dataclass(frozen=True)
class _Job:
    invocation: Invocation
    typed: frozenset[str]
    directory: Path

    def __call__(self, config: DictConfig) -> None:
        with contextlib.chdir(self.directory):
            whole = resolved(config)
            if asks_for_tuning(whole):
                raise InputError("This config has tune keys: run it with `harness tune`.")
            if self.invocation.key not in _DRIVING:
                self._run_elsewhere(whole)
                return
            workshop, outputs = _DRIVING[self.invocation.key]
            try:
                output = run_study(whole, self.typed, workshop)
            except InputError as error:
                raise _Stop from error
            outputs[output.folder] = output

    def _run_elsewhere(self, whole: Config) -> None:
        show_messages()
        if whole["workers"] is None and "SLURM_JOB_ID" not in os.environ:
            whole = Config({**whole.values, "workers": 1})  # the launcher fills the cores already
        output = output_of(whole)
        note = Path(HydraConfig.get().sweep.dir) / f"{digest(str(output.folder))}.out.json"
        note.write_text(json.dumps([str(output.folder), output.report]))
        with Workshop(self.invocation) as workshop:
            run_study(whole, self.typed, workshop, journal=True)


def main(words: Sequence[str], command: Sequence[str] | None = None) -> int:
    arguments = prepare_arguments(words)
    invocation = Invocation(shlex.join(["harness", *(command or ["run", *words])]))
    outputs: dict[Path, Output] = {}
    SweepWatcher.folder, SweepWatcher.before_jobs = None, _merge_journals
    try:
        with Workshop(invocation) as workshop:
            _DRIVING[invocation.key] = workshop, outputs
            launch(arguments, _Job(invocation, arguments.typed, Path.cwd()))
    except (_Stop, InputError) as error:
        for output in (outputs | _outputs_elsewhere()).values():  # of the jobs that did run
            with contextlib.suppress(InputError):
                if output.folder.is_dir():
                    write_table(output.folder)
        raise error.__cause__ if isinstance(error, _Stop) and error.__cause__ else error from None
    finally:
        _DRIVING.pop(invocation.key, None)
    statuses: Counter[str] = Counter()
    for output in (outputs | _outputs_elsewhere()).values():
        conclude(output)
        with Results(output.folder) as results:
            statuses += results.statuses(invocation.key)
    if statuses and set(statuses) <= {"invalid", "error"}:
        print("Every trial was invalid or crashed.", file=sys.stderr)
        return ALL_CRASHED
    return 0


def conclude(output: Output) -> None:
    write_table(output.folder).show(Console())
    print(f"Results: {_shown(output.folder / TABLE_NAME)}", flush=True)
    if output.report:
        print(f"Report:  {_shown(write_report(output.folder))}")
    elif (output.folder / "report.html").exists():
        print(
            f"Its report is of an earlier run. To renew it: harness report {_shown(output.folder)}"
        )


def _merge_journals(folder: Path) -> None:
    """Take in what an interrupted sweep left, so that this one's jobs do not repeat it."""
    with contextlib.suppress(InputError):  # the first job will say it
        if (folder / schema.FILE_NAME).exists() or (folder / JOURNALS).exists():
            Store(folder).close()


def _outputs_elsewhere() -> dict[Path, Output]:
    notes = SweepWatcher.folder.glob("*.out.json") if SweepWatcher.folder else ()
    found = (json.loads(note.read_text()) for note in notes)
    return {Path(folder): Output(Path(folder), report) for folder, report in found}


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
