"""``harness tune``."""

import shlex
from collections.abc import Sequence

from harness.cli.run import conclude
from harness.config.app import launch, resolved
from harness.config.arguments import prepare_arguments
from harness.config.settings import Config
from harness.errors import InputError
from harness.store.database import explained
from harness.study.provenance import Invocation
from harness.study.study import output_of
from harness.study.workshop import Workshop
from harness.tuning.account import account, opening, write_candidates
from harness.tuning.keeping import keep_account
from harness.tuning.search import require_optuna
from harness.tuning.tuner import SEARCH_FOLDER, Tuner

NO_WINNER = 1
_RUN_OUT, _TUNE_OUT = "results/run", "results/tune"


def main(words: Sequence[str]) -> int:
    arguments = prepare_arguments(words)
    if arguments.multirun:
        raise InputError("harness tune makes one search, so it takes no -m. Lists work as usual.")
    configs: list[Config] = []
    launch(arguments, lambda config: configs.append(resolved(config)))
    if not configs:  # --cfg has printed it
        return 0
    (config,) = configs
    if config["out"] == _RUN_OUT and "out" not in arguments.typed:
        config = Config({**config.values, "out": _TUNE_OUT})
    require_optuna()
    output = output_of(config)
    with Workshop(Invocation(shlex.join(["harness", "tune", *words]))) as workshop:
        tuning = Tuner(config, arguments.typed, workshop).run(output.folder)
    print(f"\n{account(tuning)}\n", flush=True)
    folder = output.folder / SEARCH_FOLDER
    for place, part in ((output.folder, "held-out"), (folder, "training")):
        keep_account(place, workshop.invocation.key, opening(tuning, part))
    with explained(folder):
        write_candidates(tuning, folder / "candidates.csv")
        if output.report:
            from harness.tuning.figures import write_figures

            write_figures(tuning, folder)
    conclude(output)
    print(f"Search:  {config['out']}/{SEARCH_FOLDER}")
    return 0 if tuning.winners else NO_WINNER
