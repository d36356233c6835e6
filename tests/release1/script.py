"""A script written for release 1. It uses all that the package exported, and writes into the current directory."""

import dataclasses

import machstem
import numpy as np

assert machstem.__version__
assert "double-mach" in machstem.cases()
assert "weno5-z" in machstem.check("sod", backend="cpu", precision="single", grid={"cells": 50})

usual = {"backend": "cpu", "precision": "double", "threads": 1, "grid__cells": 100}
seen = []
stopped = machstem.run("sod", "tube", force=True, max_steps=3, progress=seen.append, **usual)
assert stopped.summary["status"] == "stopped"
assert isinstance(seen[-1], machstem.Statistics)
results = machstem.run("sod", "tube", resume=True, **usual)
assert isinstance(results, machstem.Results)
assert results.summary["status"] == "done"
frames = machstem.open(results)
assert abs(frames.p.isel(time=-1, x=65) - 0.30313) < 1e-3  # the exact pressure behind the shock
picture = machstem.plot(
    results.directory, "p.png", field="p", contours=0, schlieren=False, probe=0, space_time=False
)
assert picture.stat().st_size > 1000

with machstem.Simulation("sod", **usual) as tube:
    tube.step()
    tube.advance(0.1, progress=lambda now: now.steps < 5)
    now = tube.statistics
    assert (now.steps, now.backend, now.precision, now.time) == (5, "cpu", "double", tube.time)
    figures = "end_time progress dt cells rhs_evaluations stepping_seconds limited_steps rejected_steps"
    figures += " samples samples_done modes threads device warnings"
    assert set(figures.split()) <= set(dataclasses.asdict(now))
    tube.advance()
    assert 0 < tube.error("rho")["l1"] < 0.01
    assert "mach" in tube.fields
    tube["rho"] = 1 + tube["x"]
    assert np.allclose(tube["rho"], 1 + tube["x"])
    tube.close()

blow_up = {"equation": {"type": "scalar", "flux": "u", "source": "u^2"}, "grid": {"x": [0, 1], "cells": 8}}
blow_up |= {"initial": {"u": 1}, "boundary": {"all": "periodic"}, "time": {"end": 2}}
for failure, description, changes in [
    (machstem.BadInput, "sod", {"equation": {"gama": 1.4}}),
    (machstem.NoResources, "riemann-3", {"grid": {"cells": [10**6, 10**6]}}),
    (machstem.SolutionFailed, blow_up, {}),
]:
    try:
        machstem.Simulation(description, backend="cpu", **changes).advance()
    except machstem.Error as error:
        assert isinstance(error, failure), error
    else:
        raise AssertionError(f"{failure.__name__} was not raised")
