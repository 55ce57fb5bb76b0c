import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import harness


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def logged_pids():
    return [int(pid) for pid in Path("log").read_text().split()] if Path("log").exists() else []


def test_every_way_of_failing_gets_its_row_and_the_study_goes_on(study, unruly, wait_until):
    expected = {
        "raise": ("error", "KeyError: 'lost' (at unruly_plugins.py:"),
        "exit": ("error", "exit(3)"),
        "hard_exit": ("error", "status 4"),
        "segfault": ("error", "SIGSEGV"),
        "spin": ("timeout", "timeout=3 s"),
        "hoard": ("out_of_memory", "memory_limit=200 MB"),
        "eat": ("out_of_memory", "memory_limit=200 MB"),
        "decline": ("skipped", "not today"),
        "threads": ("skipped", "{1}"),
        "none_at_all": ("ok", ""),
    }
    ran = study(
        *(unruly, "algorithm=shuffle", "timeout=3", "memory_limit=200", "workers=2"),
        *(f"params.shuffle.mischief=[{','.join(expected)}]", "params.shuffle.amount=230"),
        "params.shuffle.log=log",
    )
    assert ran.code == 0
    for row, (status, words) in zip(ran.table.itertuples(), expected.values(), strict=True):
        assert (row.status, words in row.message) == (status, True), row.message
    wait_until(lambda: not any(map(alive, logged_pids())), 5)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can reset a process's peak")
def test_peak_memory_belongs_to_the_trial(study, unruly):
    words = ("params.shuffle.mischief=eat", "params.shuffle.amount=[300,20,21,0]")
    peaks = study(unruly, "algorithm=shuffle", *words).table.peak_memory_mb
    assert list(peaks) == pytest.approx([300, 20, 21, 0], abs=3)


def test_warming_up_and_compiling_count_towards_neither_runtime_nor_timeout(study, unruly):
    table = study(unruly, "algorithm=slow_starter", "timeout=2").table
    assert table.status[0] == "ok"
    assert table.runtime_s[0] < 0.3  # what the plugin sleeps for, not a measure of speed


def test_a_plugin_that_compiles_in_every_call_is_not_charged_for_it(study, unruly):
    table = study(unruly, "algorithm=shuffle", "params.shuffle.mischief=compile").table
    assert table.runtime_s[0] < 0.3


def test_a_forked_child_never_answers_for_its_worker(study, unruly):
    words = ("algorithm=shuffle", "groups=[4,6,9,12]", "params.shuffle.mischief=[fork,a]")
    table = study(unruly, *words).table
    assert list(table.largest_group) == list(36 // table.groups)


def test_a_worker_with_a_busy_child_is_replaced(study, unruly):
    words = ("params.shuffle.mischief=[leave_busy,a]", "params.shuffle.log=log")
    study(unruly, "algorithm=shuffle", *words)
    assert logged_pids()[0] != logged_pids()[-1]


def test_a_traced_call_that_hangs_does_not_cost_the_result(study, unruly):
    words = ("params.path_cheat.trick=hang_if_traced", "trace=true", "timeout=1", "reference=null")
    table = study(unruly, "terrain=synthetic:0:21", "algorithm=path_cheat", *words).table
    assert list(table.status) == ["ok"]


def test_repeats_time_a_call_again_unless_as_many_are_stored(study, unruly):
    words = (unruly, "algorithm=shuffle", "params.shuffle.log=log")
    for repeats in (4, 2):
        study(*words, f"repeats={repeats}")
        assert len(logged_pids()) == 1 + 4


def test_prepare_runs_once_for_a_terrain_and_cost_model_and_sees_no_query(study, unruly):
    study(
        *(unruly, "terrain=synthetic:0:20", "obstacles=none", "queries=5", "weights.b=[1,3]"),
        *("algorithm=plain", "params.plain.log=log", "reference=null"),
    )
    lines = Path("log").read_text().splitlines()
    assert [line for line in lines if "prepare (20" in line] == ["prepare (20, 20) True"] * 2


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_driver_leaves_its_finished_trials_and_nothing_else(
    study, unruly, wait_until, tmp_path, monkeypatch, ending
):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    words = [unruly, "algorithm=shuffle", "params.shuffle.log=log", "out=out", "workers=1"]
    driver = subprocess.Popen(
        [sys.executable, "-m", "harness", "run", *words, "params.shuffle.mischief=[a,b,spin]"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(lambda: len(set(logged_pids())) == 2 and len(harness.load_results("out")) == 2)
    family = [process.pid for process in psutil.Process(driver.pid).children(recursive=True)]
    driver.send_signal(ending)
    assert "Traceback" not in driver.communicate(timeout=30)[1]
    wait_until(lambda: not any(map(alive, family)), 10)
    assert list((tmp_path / "scratch").glob("subsea-harness-*")) == []
    assert list(harness.load_results("out").status) == ["ok", "ok"]
    assert "1 run, 2 already stored" in study(*words, "params.shuffle.mischief=[a,b,c]").err
