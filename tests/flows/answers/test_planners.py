"""Planning in other processes."""

import time
from dataclasses import replace
from functools import partial

import numpy as np
import psutil
import pytest

from sasoc_engine.model.results import silent
from sasoc_engine.week.planning import plan_week
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.jobs import prepare_jobs
from sasoc_flows.answers.options import resolve_options
from sasoc_flows.answers.planners import each_system, other_processes, where_idle
from sasoc_flows.errors import SasocError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests
from tiny_desk import write_desk


def planners():
    return [child for child in psutil.Process().children() if "planner_process" in " ".join(child.cmdline())]


@pytest.mark.slow
def test_another_process_gives_the_same_plan_and_its_loss_costs_one_system(tmp_path):
    options = resolve_options(load_config(write_desk(tmp_path, ["north"])), Choices())
    [job] = prepare_jobs(options, read_requests(options.config, options.as_of))
    here = plan_week(job.desk).recommendation.score
    search, stages = partial(plan_week, job.desk), set()

    with other_processes(1):
        there = where_idle(search, lambda stage, share: stages.add(stage)).recommendation.score
        assert np.array_equal(there.staffing, here.staffing)
        assert there.shares == here.shares
        assert {"searching", "verifying", "explaining"} <= stages

        [process] = planners()
        process.kill()
        with pytest.raises(SasocError, match="ended"):
            where_idle(search, silent)
        assert where_idle(search, silent).recommendation.score.shares == here.shares

    with other_processes(1), pytest.raises(ZeroDivisionError):  # which is how a run is cancelled
        where_idle(search, lambda stage, share: 1 / 0)
    assert not planners()


def many_systems(folder):
    options = resolve_options(load_config(write_desk(folder, ["a", "b", "c", "d"])), Choices())
    return replace(options, search=replace(options.search, threads=2))


def endless(progress):
    while True:
        progress("searching", 0)
        time.sleep(0.01)


def test_an_interruption_ends_every_search_and_every_process(tmp_path):
    def jobs():
        yield from range(3)
        time.sleep(0.2)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        each_system(lambda job: where_idle(partial(endless), silent), jobs(), many_systems(tmp_path))
    assert not planners()
