"""The page on loopback, over a copy of one planned desk."""

import shutil
from contextlib import contextmanager

import pytest

from made_up import made_up_run
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.jobs import plan_systems
from sasoc_flows.answers.options import resolve_options
from sasoc_flows.apps.orchestration.listening import LOOPBACK, listen, site_at
from sasoc_flows.apps.ui.serving import page_server
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.output.report.files import write_report
from sasoc_flows.store.publishing import publish
from tiny_desk import write_desk


@pytest.fixture(scope="session")
def name():
    return '<img src=x onerror="alert(1)"> & `north`/é.'


@pytest.fixture(scope="session")
def planned_desk(tmp_path_factory, name):
    config = load_config(write_desk(tmp_path_factory.mktemp("desk"), [name, "south"], customer=name))
    options = resolve_options(config, Choices())
    results = plan_systems(options, read_requests(config, options.as_of))
    when = {"as_of": options.as_of, "week_start": options.week_start}
    publish(config.output, made_up_run("first", *results, configuration=config.text, **when))
    write_report(config.output)
    return config.path.parent


@pytest.fixture
def output(planned_desk, tmp_path):
    return shutil.copytree(planned_desk, tmp_path / "desk") / "out"


@pytest.fixture
def serving():
    @contextmanager
    def serve(folder, login=None):
        with listen(LOOPBACK, 0) as listener, page_server(folder, listener, login):
            yield site_at(listener)

    return serve


@pytest.fixture
def site(serving, output):
    with serving(output) as address:
        yield address
