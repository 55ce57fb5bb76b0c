"""Runs the study that a resolved config describes."""

from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from harness import values
from harness.config.keys import parts_of
from harness.config.settings import Config
from harness.errors import InputError
from harness.execution.jobs import Limits
from harness.store.sinks import Journal, Store
from harness.study.plan import plan_from
from harness.study.progress import Progress
from harness.study.runner import Policy
from harness.study.workshop import Engine, Workshop


@dataclass(frozen=True)
class Output:
    folder: Path
    report: bool


def output_of(config: Config) -> Output:
    folder = Path(config.name("out") or "").expanduser().resolve()
    if config["out"] is None or folder.is_file():
        raise InputError(f"out must name a folder, but is {config['out']}.")
    return Output(folder, values.flag("report", config["report"]))


def policy_of(config: Config) -> Policy:
    return Policy(
        Limits(config["timeout"], config["memory_limit"]),
        force=values.flag("force", config["force"]),
        trace=values.flag("trace", config["trace"]),
        repeats=values.whole("repeats", config["repeats"]),
    )


def engine_of(config: Config) -> Engine:
    name = values.choice("executor", config["executor.name"], ("local", "dask"))
    workers = None if config["workers"] is None else values.whole("workers", config["workers"])
    address = config["executor"].get("address")
    if name == "dask" and not address:
        raise InputError("executor=dask needs executor.address=tcp://HOST:PORT, the scheduler's.")
    return Engine(name, workers, address)


def plugin_files(config: Config) -> tuple[str, ...]:
    return tuple(config.names("plugin_files")) if config["plugin_files"] else ()


def run_study(
    whole: Config, typed: Collection[str], workshop: Workshop, *, journal: bool = False
) -> Output:
    """With ``journal`` the trials go to a file of this process's own, to be merged later."""
    registry = workshop.registry(plugin_files(whole))
    parts, output, engine = parts_of(whole, typed, registry), output_of(whole), engine_of(whole)
    policies = [policy_of(part) for part in parts]
    plans = [plan_from(part, registry, workshop.roster) for part in parts]
    workshop.executor(engine)
    sink = Journal(output.folder) if journal else Store(output.folder)
    with closing(sink), Progress(sum(plan.row_count() for plan in plans)) as progress:
        runner = workshop.runner(engine, sink, whole.values, progress.advance)
        paired = zip(plans, policies, strict=True)
        runner.run_all((trial, policy) for plan, policy in paired for trial in plan.trials())
    return output
