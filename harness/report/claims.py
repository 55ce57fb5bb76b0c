"""A claim of the paper beside what was measured, and the rule for a claimed percentage."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from harness.report.blocks import Block, Table, Text
from harness.report.statistics import Estimate, estimate
from harness.report.wording import counted, factor, listed, percent

HOLDS, IN_PART, UNDECIDED, FAILS = "holds", "holds in part", "undecided", "does not hold"
#: Strongest first.
VERDICTS = (HOLDS, IN_PART, UNDECIDED, FAILS)
#: A saving below a tenth of a percent does not show in the paper's own figures.
_NO_SAVING = 1e-3

SAVING_RULE = (
    "Holds if the saving reaches the paper's, and in part if it is smaller but clearly above 0. "
    "Undecided if its interval reaches the paper's figure from below, or includes both it and 0."
)


@dataclass(frozen=True)
class Claim:
    statement: str
    measured: str
    verdict: str
    rule: str


def mean_saving(ratios: pd.Series) -> Estimate:
    """One minus the geometric mean of each problem's ratio, so that half and double cancel."""
    by_unit = np.log(ratios[ratios > 0]).groupby(level="unit").mean()
    return estimate(by_unit).mapped(lambda logarithm: -math.expm1(logarithm))


def saving_verdict(saving: Estimate, claimed: float) -> str:
    low, high = saving.interval or (saving.value, saving.value)
    if high < claimed:
        return IN_PART if low >= _NO_SAVING else FAILS
    return HOLDS if saving.value >= claimed and low > 0 else UNDECIDED


def saving_text(saving: Estimate) -> str:
    if saving.value <= -1:
        return f"none, at {factor(1 - saving.value)} as much"
    if saving.interval is None or saving.interval[0] == saving.interval[1]:
        return percent(saving.value)
    return "{} [{}, {}]".format(*map(percent, (saving.value, *saving.interval)))


def tried_by_all(rows: pd.DataFrame, variants: Sequence[str]) -> pd.DataFrame:
    """These algorithms at their default parameters, on every problem that they all tried."""
    rows = rows[rows["variant"].isin(variants)]
    return rows[rows.groupby("problem")["variant"].transform("nunique") == len(variants)]


def evidence(by_problem: pd.Series | pd.DataFrame, noun: str) -> str:
    units = by_problem.index.get_level_values("unit").nunique()
    return f"{counted(len(by_problem), 'problem')}, {counted(units, noun)}"


def claim_blocks(claims: Sequence[Claim]) -> Iterator[Block]:
    yield Text(
        "The paper's data is not available, so these trials are not on its field or seabed. A "
        "verdict says whether a claim carries over to this study's data, not whether the paper "
        "measured it rightly. Each uses every trial that it applies to, with the algorithms at "
        "their default parameters. Brackets hold 95% intervals, where there is enough data."
    )
    rows = [[claim.statement, claim.verdict, claim.measured, claim.rule] for claim in claims]
    columns = ["The paper says", "Verdict", "Measured here", "Rule"]
    yield Table("claims", "The paper's claims, checked.", columns, rows)


def tally(claims: Sequence[Claim]) -> Text:
    verdicts = [claim.verdict for claim in claims]
    counts = listed(f"'{word}' for {verdicts.count(word)}" for word in VERDICTS if word in verdicts)
    return Text(
        f"This study can check {len(claims)} of them, on data that is not the paper's. "
        f"The verdict is {counts}."
    )
