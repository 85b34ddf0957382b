"""Nothing shown as ours is taken from the number that it is compared with, in any chapter."""

import json
import shutil
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from chapters import PAPERS, stored
from hazardbook._storage import compendium_root
from hazardbook.compendium.executing import Resources
from hazardbook.compendium.notebooks import Notebook

# Moves each printed number by its own tiny share, as the ledger receives it and as the chapter reads it.
NUDGE = """
import random, re, hazardbook

_read = hazardbook.data_set

def _nudged(text):
    if not re.fullmatch(r"-?\\d*\\.\\d{3,}", text):
        return text
    return text + "".join(random.Random(text).choices("123456789", k=3))

def _data_set(name):
    return _read(name).map(_nudged) if name.startswith("published/") else _read(name)

hazardbook.data_set = _data_set
"""


def numbers(record):
    rows = pd.DataFrame(record.ledger).query("kind == 'number' and tolerance != '' and recomputed != ''")
    return rows.set_index("item").assign(ours=lambda rows: rows["recomputed"].astype(float))


def copies(rows):
    """Our value has the very digits of the printed one, or all but one of them, where rounding would leave many."""
    found = []
    for item, row in rows.iterrows():
        theirs, ours = (Decimal(text).normalize().as_tuple().digits for text in (row["printed"], row["recomputed"]))
        if len(theirs) == len(ours) >= 5 and sum(a != b for a, b in zip(theirs, ours, strict=True)) <= 1:
            found.append(item)
    return found


def followers(before, after):
    """Our value moved in step with its own printed one: as that number, a multiple, its square or its root."""
    both = before.join(after.add_suffix("_after"), how="inner").query("ours != 0")
    theirs = both["printed_after"].astype(float) / both["printed"].astype(float) - 1
    pace = (both["ours_after"] / both["ours"] - 1) / theirs.where(theirs != 0)
    return list(both.index[np.isclose(pace.to_numpy()[:, None], [0.5, 1, 2], rtol=1e-3).any(axis=1)]), pace.count()


def test_both_checks_catch_a_copy():
    def rows(printed):
        ours = [printed[0], "0.51234598762", str(10 * float(printed[2]))]
        table = pd.DataFrame({"printed": printed, "recomputed": ours}, ["copied", "computed", "scaled"])
        return table.assign(ours=table["recomputed"].astype(float))

    before, after = rows(["0.12345", "0.51234", "0.25"]), rows(["0.12345678", "0.51234111", "0.25777"])
    assert copies(before) == ["copied"] and followers(before, after)[0] == ["copied", "scaled"]


@pytest.mark.parametrize("paper", PAPERS)
def test_no_stored_value_is_a_copy(paper):
    assert copies(numbers(stored(paper))) == []


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_no_value_follows_its_printed_one(paper, tmp_path):
    path = shutil.copy(compendium_root() / "notebooks" / f"{paper}.ipynb", tmp_path)
    notebook = Notebook(tmp_path / f"{paper}.ipynb")
    settings = notebook.settings(True, {})
    before = numbers(notebook.run(settings, Resources(1)))
    notebook.content.cells[1].source = NUDGE + notebook.content.cells[1].source
    with open(path, "w", encoding="utf-8") as file:
        json.dump(notebook.content, file)
    found, compared = followers(before, numbers(notebook.run(settings, Resources(1))))
    assert found == [] and compared > len(before) / 3
