"""A job stored by a release opens whole."""

import json

import numpy as np
import pytest

from multigeo_qt import Job, steps
from multigeo_qt.job.folder import JobFolder
from multigeo_qt.job.objects import JobObject
from tests.support import DATA


def test_format_1(tmp_path):
    job, sums = Job(tmp_path / "job"), json.loads((DATA / "job_format_1.json").read_text("utf-8"))
    job.apply(steps.ImportJob(file=DATA / "job_format_1.zip"))
    assert {name: np.nansum(job.table(name).select_dtypes("number")) for name in job.names} == pytest.approx(sums)
    state = JobFolder(job.folder, None).state
    assert all(state.get(name, JobObject).figure(state).title for name in job.names)
    assert not any(map(job.is_out_of_date, job.names))
    job.redo()
    job.rerun("points")
    assert np.nansum(job.table("points")) == pytest.approx(sums["points"])
    assert "undone" in job.names
