"""A cheat gets the right status, and the next trial in the same worker is none the worse."""

import numpy as np
import pytest


def by_trick(table, column):
    return table.dropna(subset=column).set_index(column)


def test_cheating_searches(study, unruly, write_raster):
    heights = np.zeros((20, 20))
    heights[:17, 10] = np.nan
    expected = {
        "jump": ("invalid", "not one of the 8 neighbours"),
        "through": ("invalid", "is blocked"),
        "corner": ("invalid", "cuts the corner"),
        "short": ("invalid", "not at the goal"),
        "give_up": ("invalid", "one exists"),
        "write": ("error", "read-only"),
        "unlock": ("error", "WRITEABLE"),
        "poke": ("error", "SIGSEGV"),
        "move_goal": ("invalid", "not at the goal"),
    }
    table = study(
        *(unruly, f"terrain={write_raster('wall.tif', heights)}", "crs=local", "reference=null"),
        *("start=[90,190]", "goal=[110,190]", "algorithm=[path_cheat,plain]"),
        f"params.path_cheat.trick=[{','.join(expected)}]",
    ).table
    cheats = by_trick(table, "params.path_cheat.trick")
    for trick, (status, words) in expected.items():
        assert (trick, cheats.status[trick]) == (trick, status)
        assert words in cheats.message[trick]
    assert cheats[["cost", "gap"]].isna().all(axis=None)
    assert table.cost.iloc[-1] == pytest.approx(10 * (17 + 2 + 17))


def test_cheating_clusterers(study, unruly):
    table = study(
        unruly, "algorithm=shuffle", "params.shuffle.mischief=[a,overfill,few,write,b]"
    ).table
    assert list(table.status) == ["ok", "infeasible", "invalid", "error", "ok"]
    assert table.largest_group[1] == 32
    assert np.isnan(table.gap[1])
    assert table.wcss[0] == table.wcss[4]


def test_exit_status_is_1_only_when_every_trial_of_the_command_failed(study, unruly):
    assert study(unruly, "algorithm=shuffle", "params.shuffle.mischief=[a,raise]").code == 0
    assert study(unruly, "algorithm=shuffle", "params.shuffle.mischief=[few,raise]").code == 1
