"""The page's HTML, from its own templates and the report's."""

from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader

from sasoc_flows.apps.ui.addresses import REPORTS, address
from sasoc_flows.output.report.page import templates


def drawn(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)


@cache
def _templates() -> Environment:
    report = templates()
    assert report.loader
    environment = report.overlay(loader=ChoiceLoader([PackageLoader(__package__), report.loader]))
    environment.globals = report.globals | {"address": address, "reports": REPORTS, "is_interactive": True}
    return environment
