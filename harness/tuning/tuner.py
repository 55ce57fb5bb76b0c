"""From a config to a finished tuning: search on one part, then compare on the other."""

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from harness.config.keys import parts_of
from harness.config.settings import Config
from harness.errors import InputError
from harness.store import schema
from harness.store.results import Results
from harness.study.plan import Plan, plan_from
from harness.study.study import plugin_files
from harness.study.workshop import Workshop
from harness.task import get_task
from harness.tuning.ground import ground_in
from harness.tuning.scoring import FixedGaps, Score, score
from harness.tuning.search import Candidate, search, winners
from harness.tuning.settings import Goal, settings_from
from harness.tuning.space import Setting, Space, space_from
from harness.tuning.split import split

log = logging.getLogger(__name__)

#: The folder in ``out`` for the search's own trials, table and figures.
SEARCH_FOLDER = "tuning"
#: More of a Pareto front than this would crowd the report.
_MOST_TESTED = 8


@dataclass(frozen=True)
class Tuning:
    goal: Goal
    space: Space
    #: In the order tried, the defaults first.
    candidates: Sequence[Candidate]
    #: The best on the training part: one, a Pareto front, or none if none qualifies.
    winners: Sequence[Candidate]
    #: The defaults, then the winners that were tested.
    held_out: Mapping[Candidate, Score]
    #: What each part consists of.
    titles: tuple[str, str]
    #: The ``gap_basis`` of the training problems.
    gap_bases: Collection[str]


class Tuner:
    """Building one checks every key and input."""

    def __init__(self, whole: Config, typed: Collection[str], workshop: Workshop) -> None:
        registry = workshop.registry(plugin_files(whole))
        config, *others = parts_of(whole, typed, registry)
        if others:
            raise InputError("harness tune takes one study, but this one has several parts.")
        task = get_task(config["task"])
        self._config, self._workshop = config, workshop
        self._settings = settings_from(config, task)
        self._space = space_from(config, task, registry, typed)
        plan = plan_from(config, registry, workshop.roster)
        self._training, self._held_out = split(plan, task, self._settings)
        self._gaps = FixedGaps()

    def run(self, out: Path) -> Tuning:
        if (out / schema.FILE_NAME).exists() and not (out / SEARCH_FOLDER).is_dir():
            raise InputError(
                f"{out} holds another study, whose rows would mix with the held-out comparison. "
                "Choose another folder with out=DIR."
            )
        goal, titles = self._settings.goal, (self._training.title, self._held_out.title)
        log.info("Searching for the %s: %s.", goal, self._space.ranges)
        log.info("Tuning on %s, with %s held out.", *titles)
        candidates = self._search(out / SEARCH_FOLDER)
        best = winners(candidates, goal)
        held_out = self._compare(list(dict.fromkeys([candidates[0], *_spread(best)])), out)
        return Tuning(goal, self._space, candidates, best, held_out, titles, self._gaps.bases)

    def _search(self, folder: Path) -> list[Candidate]:
        shown = [case for case in self._training.plan.cases() if case.shown]
        plan = replace(self._training.plan, cases=lambda: iter(shown))
        total = plan.row_count() * (self._settings.candidates + 1)
        with ground_in(folder, self._config, self._workshop, total) as ground:

            def evaluate(setting: Setting) -> Score:
                try:
                    own = self._plan_for([setting], plan)
                except InputError as refusal:
                    return Score(fault=str(refusal))
                rows = ground.run(replace(own, reference=None) if setting else own)
                self._gaps.settle(rows)
                rows = [r | {"gap": self._gaps.gap(r)} for r in rows if r["role"] == schema.ROW]
                return score(rows, self._settings.goal.columns)

            defaults = Candidate(0, {}, evaluate({}))
            if defaults.score.fault and not defaults.score.failed_share:
                raise InputError(
                    f"There is nothing to tune by: {defaults.score.fault}. "
                    "Choose other problems, or other columns in tune.minimise and tune.at_most."
                )
            return [defaults, *search(self._space, self._settings, evaluate)]

    def _compare(self, chosen: Sequence[Candidate], out: Path) -> dict[Candidate, Score]:
        """The scores are from the table of ``out``, and so agree with its report."""
        plan = self._plan_for([candidate.setting for candidate in chosen], self._held_out.plan)
        with ground_in(out, self._config, self._workshop, plan.row_count()) as ground:
            ground.run(plan)
        with Results(out) as results:
            rows = list(results.rows())
        scores = {}
        for candidate, contender in zip(chosen, plan.contenders, strict=True):
            own = {trial.key for trial in plan.trials() if trial.contender is contender}
            own_rows = [row for row in rows if row["trial"] in own]
            scores[candidate] = score(own_rows, self._settings.goal.columns)
        return scores

    def _plan_for(self, settings: Sequence[Setting], plan: Plan) -> Plan:
        line_ups = map(self._space.line_up, settings)
        return replace(plan, contenders=[self._workshop.roster.contender(one) for one in line_ups])


def _spread(front: Sequence[Candidate]) -> Sequence[Candidate]:
    """Evenly from one end of the front to the other."""
    if len(front) <= _MOST_TESTED:
        return front
    step = (len(front) - 1) / (_MOST_TESTED - 1)
    return [front[round(place * step)] for place in range(_MOST_TESTED)]
