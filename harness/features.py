"""Answers as map features, in the coordinates of the files that they came from."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.frame import Frame
from harness.records import Record
from harness.task import Assets, Spec


@dataclass(frozen=True, eq=False)
class Feature:
    layer: str
    #: "Point" or "LineString".
    kind: str
    #: (n, 2) in the frame's metres.
    points: Floats
    frame: Frame
    fields: Record

    def coordinates(self) -> Floats:
        return np.atleast_2d(self.frame.to_source(self.points))


def features_of(spec: Spec, assets: Assets, answer: Record) -> Iterator[Feature]:
    """Each task's package has a ``features`` module with a function of these arguments."""
    module: Any = import_module(f"harness.{spec.task}.features")
    features: Iterator[Feature] = module.features(spec, assets, answer)
    return features
