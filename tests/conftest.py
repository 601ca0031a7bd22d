import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest

from multigeo_qt import Job, steps
from tests.support import DATA


@pytest.fixture
def jura(tmp_path):
    """A job that holds the Jura table."""
    job = Job(tmp_path / "job")
    job.apply(steps.ImportTable(file=str(DATA / "jura.csv")))
    return job


@pytest.fixture
def modelled(jura):
    """The same, with variograms 'v' and a fitted model 'm' of Cd, Ni and Zn."""
    jura.apply(steps.Variograms(name="v", variables=("Cd", "Ni", "Zn")))
    jura.apply(steps.FitModel(name="m", variograms="v"))
    return jura
