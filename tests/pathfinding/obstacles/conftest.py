import pytest

from harness.pathfinding.obstacles import apply_relief, parse_layout


@pytest.fixture
def apply():
    """Applies a layout, given as one keyword for each rule, in both of its steps."""

    def both_steps(terrain, **rules):
        layout = parse_layout("test", rules)
        fixed = layout.apply_fixed(terrain)
        return apply_relief(fixed, layout.relief_rules(fixed))

    return both_steps
