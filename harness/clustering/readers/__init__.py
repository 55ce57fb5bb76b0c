"""Well targets and manifold prices from users' files."""

from harness.clustering.readers.options import TargetOptions
from harness.clustering.readers.prices import load_prices
from harness.clustering.readers.targets import is_builtin_targets, load_targets

__all__ = ["TargetOptions", "is_builtin_targets", "load_prices", "load_targets"]
