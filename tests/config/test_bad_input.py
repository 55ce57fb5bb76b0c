from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("neighborhood=8", "Did you mean 'neighbourhood'"),
        ("+neighborhood=8", "Did you mean 'neighbourhood'"),
        ("weight.b=2", "Did you mean 'weights.b'"),
        ("b=2", "Did you mean 'weights.b'"),
        ("param.genetic.mutation=0.1", "Did you mean 'params.genetic.mutation'"),
        ("weights=3", "weights.b=2"),
        ("algorithm=djikstra", "Did you mean 'dijkstra'"),
        ("-m algorithm=djikstra,astar", "Did you mean 'dijkstra'"),
        ("task=pathfinding algorithm=kmeans", "one of the clusterers"),
        ("task=clusterng", "Did you mean 'clustering'"),
        ("algorithm=[kmeans,astar]", "do not fit one task"),
        ("algorithm=[]", "empty list"),
        ("obstacles=rectangels", "Did you mean 'rectangles'"),
        ("obstacles=gone.gpkg", "does not exist"),
        ("layouts.slope.steep.max_dgr=3 obstacles=slope", "Did you mean 'max_deg'"),
        ("experiment=wieghts", "Did you mean 'weights'"),
        ("experiment=tune_genetic", "harness tune"),
        ("executor=dusk", "Did you mean 'dask'"),
        ("executor=dask", "executor.address"),
        ("params.tewa_star.al=2", "Did you mean 'a1'"),
        ("params.tewa.a1=2", "Did you mean 'tewa_star'"),
        ("params.tewa_star.a1=fast", "must be a number"),
        ("params.tewa_star.a1=-1", "a1"),
        ("params.tewa_star.heuristic=gird", "'grid'"),
        ("neighbourhood=4,8", "neighbourhood=[4,8]"),
        ("neighbourhood=[4,8", "cannot read"),
        ("neighbourhood=6", "4, 8 or 16"),
        ("neighbourhood", "KEY=VALUE"),
        ("weights.b=[2,-1]", "weights.b must not be negative"),
        ("weights.a=nan", "finite"),
        ("start=[-500,0] goal=[30,30]", "outside the terrain"),
        ("start=[3000,3000] goal=[30,30]", "start is on a blocked cell"),
        ("start=[30,30]", "other end"),
        ("start=[30,30] goal=[60,60] queries=3", "not both"),
        ("groups=3", "more targets (36) than slots"),
        ("groups=37", "more groups (37) than targets"),
        ("groups=4.5", "whole number"),
        ("~timeout", "timeout=null"),
        ("layouts=null", "named rules"),
        ("seeds=1e30", "at most"),
        ("targets=~no_such_user/wells.csv", "no home folder"),
        ("groups=range(5,7)", "groups=[5,6]"),
        ("seeds=0", "seeds"),
        ("workers=0", "workers"),
        ("timeout=-1", "timeout"),
        ("report=maybe", "true or false"),
        ("plugin_files=[gone.py]", "gone.py"),
        ("terrain=${nowhere}", "nowhere"),
        ("--frobnicate", "--frobnicate"),
        ("--config-dir=gone", "not a folder"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_stores_nothing(study, words, message):
    assert study(*words.split()).refused(message)
    assert not Path("out/trials.sqlite").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("grops: 5", "'grops' in mine.yaml. Did you mean 'groups'"),
        ("parts:\n  - {sedes: 2}", "Did you mean 'seeds'"),
        ("groups: [4, 5", "not valid YAML"),
        ("groups: 4\ngroups: 5", "duplicate key"),
        ("- groups", "key: value"),
        ("", "empty"),
    ],
)
def test_a_bad_experiment_file(study, text, message):
    Path("mine.yaml").write_text(text)
    assert study("experiment=mine.yaml").refused(message)


def test_other_commands(cli):
    assert cli("lsit").refused("Did you mean 'list'")
    assert cli("report").refused("Usage")
    assert cli("report", "nowhere").refused("no results in nowhere")
    assert cli("export", "nowhere", "format=shp").refused("gpkg")
    assert not Path("nowhere").exists()
