"""Laying out the public instances, and the tables of known values."""

import csv
import importlib
import zipfile
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).resolve().parents[2] / "benchmarks"


@pytest.fixture
def instances(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    return importlib.import_module("instances")


def test_files_are_gathered_and_checked_by_their_content(instances, tmp_path, monkeypatch, capsys):
    digests = {"set/a.alb": instances.digest_of(b"1\n2\n"), "other/b.alb": instances.digest_of(b"3\n")}
    monkeypatch.setattr(instances, "read_digests", lambda: digests)
    monkeypatch.setenv("SALBSD_INSTANCES", str(tmp_path / "data"))
    assert instances.stored() is None
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("Some folder/A.ALB", b"1\r\n2\r\n")
        archive.writestr("b.alb", b"4\n")
    assert instances.gather([tmp_path / "download.zip"], instances.home()) == 1
    assert instances.check(instances.folder(), ["set"]) and not instances.check(instances.folder(), [])
    (tmp_path / "data/set/a.alb").write_text("1\n")
    assert not instances.check(instances.folder(), ["set"])
    assert "set/a.alb is not the file" in capsys.readouterr().out


@pytest.mark.parametrize(("table", "count", "total"), [("type1", 2152, 27_026 + 23_641), ("type2", 788, 1_201_955)])
def test_the_known_values_are_of_files_with_a_digest(instances, table, count, total):
    with (BENCHMARKS / "known" / f"{table}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), sum(int(row["best_upper"]) for row in rows)) == (count, total)
    assert {f"{row['instance']}.alb" for row in rows} <= instances.read_digests().keys()
