"""Hands the command line to Hydra, and each resolved config to a function."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, ClassVar

import hydra
from hydra.errors import HydraException
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from harness.config.arguments import Arguments
from harness.config.settings import Config
from harness.errors import InputError


class SweepWatcher(Callback):
    """Tells the driver where Hydra keeps a ``-m`` sweep's files. Its jobs leave word there."""

    folder: ClassVar[Path | None] = None
    #: Called with the sweep's ``out`` before any job starts.
    before_jobs: ClassVar[Callable[[Path], None] | None] = None

    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        SweepWatcher.folder = Path(config.hydra.sweep.dir).resolve()
        if SweepWatcher.before_jobs:
            SweepWatcher.before_jobs(Path(str(config.out)).expanduser())


def launch(arguments: Arguments, job: Callable[[DictConfig], None]) -> None:
    """Call ``job`` once, once for each job of a ``-m`` sweep, or for ``--cfg`` not at all."""

    def harness(config: DictConfig) -> None:
        job(config)

    with _command_line(arguments.for_hydra):
        try:
            hydra.main("pkg://harness.conf", "config", version_base="1.3")(harness)()
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(_explained(error)) from None


def resolved(config: DictConfig) -> Config:
    try:
        values: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        raise InputError(_explained(error)) from None
    return Config(values)


@contextlib.contextmanager
def _command_line(words: list[str]) -> Iterator[None]:
    """Hydra reads ``sys.argv``, and prints errors itself unless the environment says not to."""
    argv, setting = sys.argv, os.environ.get("HYDRA_FULL_ERROR", "0")
    sys.argv, os.environ["HYDRA_FULL_ERROR"] = ["harness", *words], "1"
    try:
        yield
    finally:
        sys.argv, os.environ["HYDRA_FULL_ERROR"] = argv, setting


def _explained(error: Exception) -> str:
    text = str(error).partition("Config search path")[0].partition("    full_key")[0]
    if "executor.address" in text:
        return "executor.address is a key of executor=dask: give both."
    cause = f" {str(error.__cause__).splitlines()[0]}" if str(error.__cause__ or "") else ""
    text = " ".join(line for line in text.split("\n") if not line.startswith("To append"))
    if "hydra/launcher" in text:
        cause += " The joblib and submitit launchers come with the extra 'cluster'."
    return " ".join(f"{text}{cause}".split())
