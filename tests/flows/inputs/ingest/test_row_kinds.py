import random
import uuid
from datetime import timedelta

import pytest

from desk_logs import DESK, MIDNIGHT, as_entries, as_tickets, as_totals, as_updates, steady, table
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import parse_config
from sasoc_flows.inputs.fitting.fit import fit_system
from ticket_exports import AS_OF, config_text, read

COUNT = 'columns.count = "calls"\n'
SUM = 'effort_rows = "sum"\n'
REQUESTS = steady(3, 150)


def fitted(folder, text, logs=""):
    log = read(folder, text, logs, DESK)
    assert not log.intake.warnings
    return fit_system(
        parse_config(config_text(logs, DESK), folder / "sasoc.toml"), "unix", log, AS_OF
    ).fit.demand


@pytest.mark.parametrize("seed", range(3))
def test_every_kind_of_row_gives_the_same_volume_and_effort(tmp_path, seed):
    draw = random.Random(seed)
    requests = steady(draw.randint(3, 5), draw.randint(100, 600), seed=seed)
    effort = sum(sum(request.entries) for request in requests) / len(requests)
    volume = fitted(tmp_path, as_tickets(requests)).weekly_requests
    for form, logs in [(as_updates, 'columns.updated_at = "changed"'), (as_entries, SUM), (as_totals, COUNT)]:
        demand = fitted(tmp_path, form(requests), logs)
        assert demand.weekly_requests == pytest.approx(volume, rel=0.02)
        assert demand.effort.mean_minutes.item() == pytest.approx(effort, rel=0.02)


@pytest.mark.parametrize("minutes", [5, 60])
def test_totals_show_no_false_bursts_and_the_true_spread_of_effort(tmp_path, minutes):
    requests = steady(4, 1500)
    real = read(tmp_path, as_tickets(requests), system=DESK).requests
    drawn = read(tmp_path, as_totals(requests, minutes), COUNT, DESK).requests
    assert drawn.effort_minutes.std() == pytest.approx(real.effort_minutes.std(), rel=0.15)
    gaps = drawn.opened_at.diff().dt.total_seconds().loc[lambda gaps: gaps < 3600]
    assert gaps.std() / gaps.mean() == pytest.approx(1, abs=0.05)  # as a Poisson process has it
    assert drawn.opened_at.dt.floor("h").tolist() == real.opened_at.dt.floor("h").tolist()


def test_the_fit_of_single_efforts_is_not_judged_on_totals(tmp_path):
    def diagnostics(text, logs):
        config = parse_config(config_text(logs, DESK), tmp_path / "sasoc.toml")
        return {
            one.kind
            for one in fit_system(config, "unix", read(tmp_path, text, logs, DESK), AS_OF).fit.diagnostics
        }

    assert diagnostics(as_tickets(REQUESTS), "") - diagnostics(as_totals(REQUESTS), COUNT) == {"effort_fit"}


def test_means_that_never_vary_do_not_make_every_effort_alike(tmp_path):
    rows = [[MIDNIGHT - timedelta(hours=hour), 10 + hour % 7, 5] for hour in range(1, 100)]
    efforts = read(
        tmp_path, table("opened_at,calls,effort_minutes", rows), COUNT, DESK
    ).requests.effort_minutes
    assert efforts.mean() == pytest.approx(5)
    assert efforts.std() > 2


@pytest.mark.parametrize(("form", "logs"), [(as_entries, SUM), (as_totals, COUNT)])
def test_overlapping_exports_count_once_and_separate_ones_add_up(tmp_path, form, logs):
    def work(**files):
        folder = tmp_path / "".join(files)
        folder.mkdir()
        log = read(folder, {f"{name}.csv": form(some) for name, some in files.items()}, logs, DESK)
        return len(log.requests), log.requests.effort_minutes.sum()

    requests = steady(2, 600)
    first, last = (
        [r for r in requests if r.opened.day in days] for days in (range(23, 32), (*range(26, 32), 1, 2, 3))
    )
    whole = (len(requests), pytest.approx(sum(sum(r.entries) for r in requests), rel=0.001))
    assert work(old=first, new=last) == whole
    assert work(even=requests[::2], odd=requests[1::2]) == whole


def test_totals_of_days_serve_a_forecast_and_no_plan(tmp_path):
    text = 'opened_at,calls\n2025-03-28,12\n2025-03-29,\n2025-03-30,"1,200"\n2025-03-31,7\n2026-04-06,9'
    with pytest.raises(InputError, match=r"total of a day.*sasoc outlook --forecast-only"):
        read(tmp_path, text, COUNT, DESK)
    log = read(tmp_path, text, COUNT, DESK, forecast_only=True)
    assert (log.daily.day.dt.day.tolist(), log.daily.requests.tolist()) == (
        [28, 29, 30, 31],
        [12, 0, 1200, 7],
    )


def test_an_unreadable_count_is_rejected_and_requests_are_no_totals(tmp_path):
    text = (
        "opened_at,calls\n2026-03-10 09:00,3\n2026-03-10 09:30,many\n2026-03-10 10:00,2\n2026-03-10 10:30,0"
    )
    log = read(tmp_path, text, COUNT + "max_rejected = 1", DESK)
    assert (len(log.requests), log.intake.rejected.reason.tolist()) == (
        5,
        ["calls is no whole number"],
    )
    with pytest.raises(InputError, match="its rows are no totals"):
        read(tmp_path, as_entries(REQUESTS, "id,opened_at,calls"), COUNT, DESK)


def events(name):
    """Each row has its own time, under an id that no header gives away."""
    rows = [
        [name(r), r.opened + timedelta(minutes=9 * step)] for r in REQUESTS for step in range(len(r.entries))
    ]
    return table("Zgloszenie,opened_at", rows)


def newest_first():
    header, *rows = as_updates(REQUESTS, "id,opened_at,Last modified,x").splitlines()
    return "\n".join([header, *reversed(rows)])


def summed_totals():
    draw = random.Random(0)
    counts = [draw.randint(1, 30) for _ in range(60)]
    rows = [[MIDNIGHT - timedelta(hours=hour), n, n * draw.uniform(4, 6)] for hour, n in enumerate(counts, 1)]
    return table("opened_at,calls,effort_minutes", rows)


CONTRADICTIONS = {
    "updates": (as_updates(REQUESTS, "Vorgang,opened_at,b,c"), "", 'Set id = "Vorgang"'),
    "events": (events(lambda r: f"Z-{r.number}"), "", 'Set id = "Zgloszenie"'),
    "random ids": (
        events(lambda r: uuid.uuid5(uuid.NAMESPACE_OID, str(r.number))),
        "",
        'Set id = "Zgloszenie"',
    ),
    "entries": (as_entries(REQUESTS), "", 'Set effort_rows = "sum"'),
    "running totals": (as_updates(REQUESTS), SUM, 'Set effort_rows = "latest"'),
    "totals": (as_totals(steady(1, 900), header="opened_at,Anrufe,b"), "", 'Set count = "Anrufe"'),
    "newest first": (newest_first(), "", 'Set updated_at = "Last modified"'),
    "summed effort": (summed_totals(), COUNT, 'Set effort = { total = "effort_minutes"'),
}


@pytest.mark.parametrize("kind", CONTRADICTIONS)
def test_rows_that_contradict_the_configuration_raise_a_doubt(tmp_path, kind):
    text, logs, remedy = CONTRADICTIONS[kind]
    assert remedy in read(tmp_path, text, logs, DESK).intake.doubts[-1]


def test_customers_days_and_rounded_times_are_no_contradiction(tmp_path):
    draw = random.Random(0)
    rows = [
        [r.opened.replace(minute=0, second=0), f"K{draw.randrange(90)}", f"{r.opened:%j}", draw.randrange(9)]
        for r in REQUESTS
    ]
    for order in (0, 1):
        text = table("opened_at,Klient,Dzien,Punkty", sorted(rows, key=lambda row: row[order]))
        assert not read(tmp_path, text, system=DESK).intake.warnings


def test_midnight_counts_toward_its_day_and_not_its_hour(tmp_path):
    rows = [[r.opened.date() if r.number % 5 < 2 else r.opened, r.closed] for r in REQUESTS]
    text = table("opened_at,ended", [[f"{opened:%m/%d/%Y %I:%M:%S %p}", ended] for opened, ended in rows])
    log = read(tmp_path, text, 'columns.resolved_at = "ended"', DESK)
    assert log.requests.opened_at.dt.date.tolist() == [r.opened.date() for r in REQUESTS]
    assert set(log.requests.opened_at.dt.hour) == set(range(8, 18))
    assert log.requests.outcome_known.mean() == pytest.approx(0.6, abs=0.01)
    assert "Midnight seems to stand for an unknown time of day" in log.intake.warnings[0]


def test_midnight_is_an_hour_like_any_other_on_a_desk_that_never_closes(tmp_path):
    text = table("opened_at", [[MIDNIGHT - timedelta(hours=hour)] for hour in range(1, 169)])
    log = read(tmp_path, text, system=DESK)
    assert ((log.requests.opened_at.dt.hour == 0).sum(), log.intake.warnings) == (7, ())
