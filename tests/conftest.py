import os
import shutil

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
import pytest

from multigeo_qt import Job, steps
from multigeo_qt.core import compiled
from tests.support import DATA


@pytest.fixture
def jura(tmp_path):
    """A job that holds the Jura table."""
    job = Job(tmp_path / "job")
    job.apply(steps.ImportTable(file=str(DATA / "jura.csv")))
    return job


@pytest.fixture(scope="session")
def modelled_once(tmp_path_factory):
    job = Job(tmp_path_factory.mktemp("modelled"))
    job.apply(steps.ImportTable(file=str(DATA / "jura.csv")))
    job.apply(steps.Variograms(name="v", variables=("Cd", "Ni", "Zn")))
    job.apply(steps.FitModel(name="m", variograms="v"))
    return job.folder


@pytest.fixture
def modelled(modelled_once, tmp_path):
    """The same, with variograms 'v' and a fitted model 'm' of Cd, Ni and Zn."""
    return Job(shutil.copytree(modelled_once, tmp_path / "job"))


@pytest.fixture(params=["numpy", "compiled"])
def both_paths(request, monkeypatch):
    """Runs a test through the code for small jobs, and through that for large ones."""
    monkeypatch.setattr(compiled, "LARGE_JOB", np.inf if request.param == "numpy" else 0)


def pytest_addoption(parser):
    parser.addoption("--walk-actions", type=int, default=250, help="the length of the random walk through the window")
    parser.addoption("--walk-seed", type=int, default=0, help="its seed")
