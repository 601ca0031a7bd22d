"""The recipes in reference/, run through the command line, against answers computed elsewhere."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from multigeo_qt.cli import main

pytestmark = pytest.mark.usefixtures("both_paths")
RECIPES = sorted((Path(__file__).parent / "reference").glob("*.toml"))


def by_class(table):
    pairs = [" ".join(sorted(pair)) for pair in zip(table.pop("first"), table.pop("second"), strict=True)]
    return table.assign(pair=pairs, angle=table["angle"].fillna(-1)).set_index(["pair", "angle", "class"]).sort_index()


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda path: path.stem)
def test_reference_case(recipe, tmp_path):
    assert main(["run", str(recipe), "--job", str(tmp_path)]) == 0
    expected, actual = pd.read_csv(recipe.with_suffix(".csv")), pd.read_csv(tmp_path / "result.csv")
    if "row" in expected:  # targets with a tie for the last neighbour are not listed
        actual = actual.iloc[expected.pop("row")]
    else:
        expected, actual = by_class(expected), by_class(actual)
        assert list(actual.index) == list(expected.index)
    for name, column in expected.items():
        np.testing.assert_allclose(actual[name], column, rtol=0, atol=1e-7 * column.abs().max(), err_msg=name)
