"""Names are planted in a log and its configuration, and then searched for in every output."""

import json
import random
import re
import tomllib
import zipfile
from datetime import timedelta

import pytest

from desk_logs import DESK, steady, table
from processes import Api
from sasoc_flows.inputs.configuration import load_config, parse_config
from sasoc_flows.inputs.configuration.record import recorded
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.inputs.ingest.values.people import People
from ticket_exports import AS_OF, draft, read
from tiny_desk import query

CONFIGURATION = """
as_of = {as_of}
search.iterations = 20

[logs]
paths = ["log.csv"]
sql = "SELECT * FROM export WHERE agent <> '{filtered}'"  # {filtered} has left
exclude = {{ agent = ["{excluded}"] }}
columns = {{ agent = "agent", resolved_at = "resolved_at", outcome = "outcome" }}
values.system = {{ "Cover for {covered}" = "desk" }}

[systems.desk]
shifts = [{{ name = "day", days = "Mon-Fri", start = "08:00", end = "18:00" }}]
priorities = ["P1", "P2"]
slas = [
  {{ priority = "P1", target = 0.8, within = "8h" }},
  {{ priority = "P1", customer = "{email}", target = 0.7, within = "3h" }},
]
customer_volume_factors = {{ "{phone}" = 2 }}
"""


class Planted:
    """A desk whose people have random words for names. `secrets` are what no output may hold."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.secrets = []
        self.agents = [self.name() for _ in range(6)]
        self.email = f"{self.name().replace(' ', '.').lower()}@example.com"
        self.secrets.append(str(draw.randrange(10**6, 10**7)))
        self.phone = f"+31 6 {self.secrets[-1]}"
        self.rows = [self.row(request) for request in steady(4, 150, seed=seed, days_to_close=0.05)]
        for column in ("opened_at", "effort_minutes", "priority", "outcome", "resolved_at", "system"):
            for row in draw.sample(self.rows, 2):
                row[column] = f"ask {self.name()}"

    def name(self):
        words = ["".join(self.draw.choices("bcdfghjkqvwxz", k=8)) for _ in range(2)]
        self.secrets += words
        return " ".join(words).title()

    def row(self, request):
        first, last = self.draw.choice(self.agents).split()
        spelling = self.draw.choice(
            [f"{first} {last}", f"{last.upper()}, {first}", f"{first}.{last}".lower()]
        )
        teams = ["desk", f"Cover for {self.agents[0]}", f"Queue of {spelling}", f"{first}'s team"]
        return {
            "id": request.number,
            "opened_at": request.opened,
            "resolved_at": request.closed,
            "effort_minutes": sum(request.entries),
            "outcome": "handled",
            "priority": self.draw.choice(["P1", "P1", "P2"]),
            "agent": self.draw.choice(self.agents),
            "system": self.draw.choices(teams, [14, 2, 1, 1])[0],
            "customer": self.draw.choices(["Acme", self.email, self.phone, spelling], [8, 3, 3, 1])[0],
        }

    def log(self):
        return table(",".join(self.rows[0]), [list(row.values()) for row in self.rows])

    def write(self, folder):
        (folder / "log.csv").write_text(self.log())
        covered, excluded, filtered, *_ = self.agents
        names = {"covered": covered, "excluded": excluded, "filtered": filtered}
        path = folder / "sasoc.toml"
        path.write_text(CONFIGURATION.format(as_of=AS_OF, email=self.email, phone=self.phone, **names))
        return path

    def found_in(self, text):
        return [secret for secret in self.secrets if secret in text.lower()]


def text_of(path):
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as workbook:
            return "".join(workbook.read(part).decode(errors="replace") for part in workbook.namelist())
    if path.suffix == ".duckdb":
        tables = query(path.parent, "SELECT table_name FROM duckdb_tables()")
        return str([query(path.parent, f"FROM {name}") for (name,) in tables])
    return path.read_text(errors="replace")


@pytest.mark.slow
def test_no_output_of_a_run_names_a_person(sasoc, tmp_path, prefect_server):
    desk = Planted(0)
    config = desk.write(tmp_path)
    ran = sasoc("run", config)
    api, out = Api(prefect_server.api_url), tmp_path / "out"
    [run] = api.runs_of(config)
    files = [path for path in out.rglob("*") if path.is_file()]
    outputs = {
        "terminal": ran.stdout + ran.stderr,
        "prefect": json.dumps([run, *api.of_run("artifacts", run), *api.of_run("task_runs", run)]),
        **{str(path): text_of(path) for path in files},
    }

    assert {".duckdb", ".html", ".xlsx", ".csv"} <= {path.suffix for path in files}
    assert {place: found for place, text in outputs.items() if (found := desk.found_in(text))} == {}
    assert query(out, "SELECT count(*) > 0 FROM rejected_rows") == [(True,)]
    [(customer,)] = query(out, "SELECT customer FROM slas WHERE target = 0.7")
    assert re.fullmatch(r"contact-\w{8}", customer)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_neither_a_check_nor_a_draft_names_a_person(sasoc, tmp_path, seed):
    desk = Planted(seed)
    config = desk.write(tmp_path)
    drafted = tmp_path / "drafted.toml"
    outcomes = [
        sasoc("check", config),
        sasoc("check", config, "--json"),
        sasoc("init", tmp_path / "log.csv", "--config", drafted),
        sasoc("check", drafted, "--json"),
    ]
    config.write_text(config.read_text().replace("[logs]", "[logs]\nmax_rejected = 0"))
    outcomes.append(sasoc("check", config))

    assert [outcome.status for outcome in outcomes] == [0, 0, 0, 0, 2]
    assert desk.found_in(str(outcomes) + drafted.read_text()) == []


def test_what_is_configured_for_a_contact_applies_to_its_code(sasoc, tmp_path):
    desk = Planted(0)
    config = desk.write(tmp_path)

    def weekly():
        return json.loads(sasoc("check", config, "--json").stdout)["systems"]["desk"]["weekly_requests"]

    doubled = weekly()
    config.write_text(config.read_text().replace('" = 2 }', '" = 1 }'))
    share = sum(row["customer"] == desk.phone for row in desk.rows) / len(desk.rows)
    assert doubled / weekly() == pytest.approx(1 + share, abs=0.05)


def test_the_stored_configuration_reads_the_same_requests(tmp_path):
    path = Planted(0).write(tmp_path)
    path.write_text(re.sub(r"(?m)^sql = .*", "", path.read_text()))
    config = load_config(path)
    stored = parse_config(recorded(config), path)

    assert stored.systems == config.systems
    assert read_requests(stored, AS_OF).requests.equals(read_requests(config, AS_OF).requests)


def test_a_source_s_query_and_account_are_not_stored(tmp_path):
    source = '[sources.jira]\nkind = "jira"\nurl = "https://example.com"\nsecret_env = "S"\n'
    source += 'user = "corge@example.com"\nquery = "assignee != grault"\n'
    stored = recorded(parse_config(source + DESK, tmp_path / "sasoc.toml"))
    assert not re.search("corge|grault", stored)
    assert tomllib.loads(stored)["sources"]["jira"]["kind"] == "jira"


def test_an_unmapped_column_of_another_file_tells_who_is_a_person(tmp_path):
    files = {
        "a.csv": "opened_at,system,Closed by\n2026-03-10 09:00,unix,Grault Garply",
        "b.csv": "opened_at,system\n2026-03-11 09:00,Team Grault\n2026-03-11 09:05,Team Garply",
    }
    teams = read(tmp_path, files, "", DESK).intake.other_systems
    assert [re.sub(r"-\w{8}", "", team) for team in teams] == ["Team person"] * 2


def test_a_drafted_team_is_still_found_once_its_person_has_left(tmp_path):
    requests = steady(3, 60)

    def log(agent):
        rows = [
            [r.opened, r.opened + timedelta(hours=1), "Team Grault", f"{agent} {r.number % 3 * 'x'}"]
            for r in requests
        ]
        return table("opened_at,resolved_at,team,agent", rows)

    drafted = draft(tmp_path, log("Grault"))
    (tmp_path / "logs" / "export.csv").write_text(log("Corge"))
    later = read_requests(drafted.config, AS_OF).requests
    assert "Grault" not in drafted.config.text
    assert later.system.value_counts().to_dict() == dict.fromkeys(drafted.config.systems, len(requests))


@pytest.mark.parametrize(
    ("agent", "label", "as_team", "as_customer"),
    [
        ("Grault Garply", "Garply & Sons", "person & Sons", "Garply & Sons"),
        ("grault.garply@example.com", "VIP: Grault Garply", "VIP: person", "VIP: person"),
        ("Grault Garply (Network)", "Network", "Network", "Network"),
        ("田中", "田中チーム", "person チーム", "person チーム"),
        ("Grault Low", "Low", "Low", "Low"),
        ("Service Desk", "Service Desk", "Service Desk", "Service Desk"),
        ("Network Queue", "Network", "Network", "Network"),
        ("Resolved by 7", "Resolved", "Resolved", "Resolved"),
        ("Corge", "support@example.com", "support@example.com", "contact"),
        ("Corge", "Waldo <waldo@example.com>", "contact", "contact"),
        ("Corge", "(555) 010-0199", "(555) 010-0199", "contact"),
        ("Corge", "Lease 2026-01-05", "Lease 2026-01-05", "Lease 2026-01-05"),
    ],
)
def test_only_what_tells_a_person_is_hidden(agent, label, as_team, as_customer):
    people = People([agent])
    shown = [re.sub(r"-[0-9a-f]{8}", "", hide(label)) for hide in (people.hide, people.hide_customer)]
    assert shown == [as_team, as_customer]
