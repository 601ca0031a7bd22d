import collections

from tests.ui.walk import Walk


def test_a_random_walk_raises_nothing_and_its_jobs_replay(user, monkeypatch, request):
    walk = Walk(user, request.config.getoption("--walk-seed"), monkeypatch)
    user.menu("FILE", "New job from a table", file=user.folder / "jura.csv")
    user.run()
    for path in [("COREGIONALIZATION", "Variograms and model"), ("ESTIMATE", "Kriging and cokriging")]:
        user.menu(*path)
        user.run()
    try:
        walk.take(request.config.getoption("--walk-actions"))
    finally:
        print("The last moves:", walk.trail[-30:])
    steps = walk.check_the_jobs()
    print("Moves:", dict(walk.done), "\nSteps in force:", dict(collections.Counter(steps)))
    assert len(set(steps)) > 6
