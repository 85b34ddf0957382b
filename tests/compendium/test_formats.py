"""What format 1 stored must open in every later release. Add cases here; never change these."""

import json

import pytest

from hazardbook.compendium.cli import main
from hazardbook.compendium.publish import publish
from hazardbook.compendium.record import Record

LEDGER = (
    "paper,item,kind,printed,recomputed,tolerance,verdict,note\n"
    "apste,Table 1,number,0.50,0.501,0.01,agrees,\n"
    "apste,Eq. (2),equation,$F$,relative gap 1,1e-08,disagrees,Swapped.\n"
)


def notebook(version):
    item = {"format": version, "kind": "ledger", "name": "verdict", "csv": LEDGER, "findings": [], "full_size": True}
    table = {"format": version, "kind": "table", "name": "fits", "source": "", "csv": "a\n1\n"}
    outputs = [{"output_type": "display_data", "data": {}, "metadata": {"hazardbook": one}} for one in (item, table)]
    return {"cells": [{"cell_type": "code", "outputs": outputs}], "metadata": {"hazardbook": {"run": {"format": 1}}}}


def test_a_ledger(tmp_path, capsys):
    (tmp_path / "ledger.csv").write_text(LEDGER)
    assert main(["audit", "apste", "--out", str(tmp_path)]) == 0
    assert "Eq. (2): disagrees\n  Swapped." in capsys.readouterr().out


def test_a_ledger_with_a_byte_order_mark(tmp_path, capsys):
    (tmp_path / "ledger.csv").write_text(LEDGER, encoding="utf-8-sig")
    assert main(["audit", "apste", "--out", str(tmp_path)]) == 0
    assert "Eq. (2): disagrees" in capsys.readouterr().out


def test_a_later_copy_is_refused_by_name(tmp_path, capsys):
    (tmp_path / "hazardbook.json").write_text('{"format": 999}')
    (tmp_path / "_toc.yml").touch()
    assert main(["build", "--source", str(tmp_path), "--out", str(tmp_path / "out")]) == 1
    assert "newer hazardbook" in capsys.readouterr().err


def test_an_executed_notebook():
    record = Record("apste", notebook(1))
    assert [row["printed"] for row in record.ledger] == ["0.50", "$F$"]
    assert record.files() == {"tables/fits.csv": b"a\n1\n"} and record.provenance == {"format": 1}


def test_a_later_format_is_refused_by_name():
    with pytest.raises(ValueError, match="newer hazardbook"):
        Record("apste", notebook(999)).files()


def test_a_manifest(tmp_path):
    (tmp_path / ".hazardbook.json").write_text(json.dumps({"format": 1, "files": {"site": ["ledger.csv"]}}))
    (tmp_path / "ledger.csv").write_text("old")
    publish(tmp_path, "site", {"ledger.csv": b"new"})
    assert (tmp_path / "ledger.csv").read_text() == "new"
