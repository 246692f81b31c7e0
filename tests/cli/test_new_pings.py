"""Next week's pings: `check --against`, and updates that are pruned or only tried."""

import csv
from pathlib import Path

import inputs
import numpy as np
import pytest

UPDATE = "load", "new.csv", "--name", "net", "--update"


def write_pings(name, count, seed, blank=-1):
    table = inputs.pings(count, seed)._links.copy()
    table[0, 1] = table[1, 0] = blank
    np.savetxt(name, table, delimiter=",")


@pytest.fixture
def net(cli):
    write_pings("old.csv", 15, seed=0)
    write_pings("new.csv", 16, seed=1)
    reading = "--kind", "matrix", "--triangle", "keep", "--missing", -1
    return cli.json("load", "old.csv", "--name", "net", "--stretch", 2, *reading)


def test_the_old_file_is_checked_as_without_it(cli, net):
    assert cli.json("check", "net", "--against", "old.csv") == cli.json("check", "net")


def test_new_pings_show_the_worst_pairs_and_list_all(cli, net):
    report = cli.json("check", "net", "--against", "new.csv", code=1)
    lines = cli("check", "net", "--against", "new.csv", code=1).stdout.splitlines()
    worst = report["lost"][0]
    assert report["joined"] == [15]
    assert lines[0].startswith("BREACH: all 105 pairs")
    assert "Joined, with no paths yet: 15" in lines
    assert lines[-8].startswith(f"{len(report['lost'])} pairs have lost the promise")
    assert lines[-6].split()[:2] == [str(worst["source"]), str(worst["target"])]


def test_a_new_mark_for_no_link_can_be_named(cli, net):
    write_pings("new.csv", 15, seed=0, blank=-2)
    assert cli.json("check", "net", "--against", "new.csv", "--missing", -2)["ok"]


@pytest.mark.parametrize("options", [(), ("--prune",)], ids=str)
def test_a_dry_run_foretells_the_update_and_stores_nothing(cli, net, options):
    tried = cli.json(*UPDATE, *options, "--dry-run", "--changes", "tried.csv")
    assert cli.json("info", "net")["build"] == net["build"]
    done = cli.json(*UPDATE, *options, "--changes", "done.csv")
    assert Path("tried.csv").read_bytes() == Path("done.csv").read_bytes()
    for key in "links_added", "links_removed", "links_kept":
        assert tried[key] == done[key]
    with open("done.csv", newline="") as file:
        listed = [{key: str(value) for key, value in x.items()} for x in tried["changes"]]
        assert listed == list(csv.DictReader(file))


def test_a_dry_run_that_cannot_build_still_shows_the_reading(cli, net):
    result = cli(*UPDATE, "--dry-run", "--max-degree", 1, code=1)
    assert result.stdout.startswith("Options: ")
    assert "found no network" in result.stderr


def test_unchanged_data_is_pruned_once(cli, net):
    grown = cli.json(*UPDATE)
    assert "--prune drops" in cli(*UPDATE).stderr
    pruned = cli.json(*UPDATE, "--prune")
    assert not pruned["unchanged"]
    assert cli.json("info", "net")["edges"] == grown["edges"] - pruned["links_removed"]
    again = cli.json(*UPDATE, "--prune")
    assert (again["unchanged"], again["build"]) == (True, pruned["build"])


def test_options_that_need_another(cli, net):
    assert "--prune needs --update" in cli("load", "new.csv", "--prune", code=1).stderr
    assert "--missing needs --against" in cli("check", "net", "--missing", 0, code=1).stderr
