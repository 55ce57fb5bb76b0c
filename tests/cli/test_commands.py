import subprocess
import sys

import pandas as pd

SHARED = "task instance algorithm params seed status message runtime_s prepare_s peak_memory_mb"
COLUMNS = {
    "clustering": "groups wcss distance_sum_m drilling_cost manifold_cost cost max_radius_m "
    "largest_group lower_bound targets capacity max_radius",
    "pathfinding": "query neighbourhood a b c obstacles cost length_m length_2d_m nodes_expanded "
    "nodes_generated turning_deg max_slope_deg terrain disturbance",
    "layout": "groups topology drilling_cost manifold_cost plem_cost pipeline_cost cost "
    "pipeline_length_m clusterer pathfinder",
}


def test_help_imports_nothing_heavy():
    code = "from harness.cli.main import main; import sys; main(['--help']); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "demo" in printed
    assert not {"numpy", "hydra", "pandas", "rich"} & set(printed)


def test_list_shows_parameters_and_defaults(cli, unruly):
    out = cli("list", unruly).out
    for expected in ("kmeans_ilp", "population=50", "heuristic=euclidean", "trap", "trick=jump"):
        assert expected in out


def test_each_task_has_its_columns_in_the_table_and_the_csv(study, unruly):
    common = (unruly, "reference=null")
    for task, words in {
        "clustering": ["algorithm=stripes"],
        "pathfinding": ["algorithm=plain", "terrain=synthetic:0:21"],
        "layout": [
            "clusterer=stripes",
            "pathfinder=plain",
            "topology=star",
            "terrain=synthetic:0:21",
        ],
    }.items():
        ran = study(*common, f"task={task}", *words)
        assert set(f"{SHARED} gap gap_basis {COLUMNS[task]}".split()) <= set(ran.table)
        assert "1 ok" in ran.out
    written = pd.read_csv("out/results.csv")
    assert list(written) == list(ran.table)
    numbers = list(ran.table.select_dtypes("number"))
    pd.testing.assert_frame_equal(written[numbers], ran.table[numbers], rtol=1e-12)
