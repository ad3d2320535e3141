"""One made-up desk, and the files that each known product would export of it."""

import json
import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from ticket_exports import as_csv

PEOPLE = ("Pat Secret", "Sam Secret", "Kim Secret")
MENU = timedelta(seconds=40)


class Call(NamedTuple):
    number: int
    queued: datetime
    wait: int  # seconds, as is the work
    work: int  # zero where the caller gave up
    agent: str

    @property
    def answered(self):
        return self.queued + timedelta(seconds=self.wait) if self.work else ""

    @property
    def ended(self):
        return self.queued + timedelta(seconds=self.wait + self.work)

    @property
    def uid(self):
        return f"{epoch(self.queued)}.{self.number}"


def calls(count=500, seed=0, *, abandon=0.12):
    """Four weeks of working days, up to 3 April 2026."""
    draw = random.Random(seed)
    days = [datetime(2026, 3, 9, 9) + timedelta(days=day) for day in range(26) if day % 7 < 5]
    times = sorted(draw.choice(days) + timedelta(seconds=draw.randrange(6 * 3600)) for _ in range(count))
    works = [0 if draw.random() < abandon else 30 + int(draw.expovariate(1 / 270)) for _ in times]
    return [
        Call(number, queued, 1 + int(draw.expovariate(1 / 14)), work, draw.choice(PEOPLE) if work else "")
        for number, (queued, work) in enumerate(zip(times, works, strict=True), 1000)
    ]


def epoch(moment):
    return int(moment.replace(tzinfo=UTC).timestamp())


def clock(seconds):
    return f"0{timedelta(seconds=seconds)}"


def table(header, rows, separator=","):
    return as_csv([header.split(","), *rows] if header else rows, separator)


def asterisk_queue_log(some):
    """Agents pause, phones ring in vain, and every tenth call overflows from another queue."""
    rows = []
    for c in some:
        at, end = epoch(c.queued), epoch(c.ended)
        if c.number % 10 == 0:
            rows += [[at, c.uid, "first", "NONE", "ENTERQUEUE", "", 555, 1]]
            rows += [[at, c.uid, "first", "NONE", "EXITWITHTIMEOUT", 1, 1, 0]]
        rows += [
            [at, c.uid, "help", "NONE", "ENTERQUEUE", "", 555, 1],
            [at, "NONE", "NONE", PEOPLE[0], "PAUSEALL", ""],
        ]
        rows += [[at + 1, c.uid, "help", PEOPLE[1], "RINGNOANSWER", 1000]]
        if not c.work:
            rows += [[end, c.uid, "help", "NONE", "ABANDON", 1, 1, c.wait]]
            continue
        last = ["COMPLETECALLER"] if c.number % 7 else ["BLINDTRANSFER", 200, "office"]
        rows += [[epoch(c.answered), c.uid, "help", c.agent, "CONNECT", c.wait, "", 2]]
        rows += [[end, c.uid, "help", c.agent, *last, c.wait, c.work, 1]]
    return table("", sorted(rows, key=lambda row: row[0]), "|")


def _cdr_legs(some):
    """Each call first rings a phone in vain, and is followed by an outbound one."""
    for c in some:
        caller = [555, 600, "from-trunk", '"Caller" <555>', f"PJSIP/trunk-{c.number:08x}"]
        rang = [f"PJSIP/other-{c.number:08x}", "Queue", "help,t", c.queued, ""]
        yield ["", *caller, *rang, c.answered or c.ended, c.wait, 0, "NO ANSWER", "DOCUMENTATION", c.uid]
        if c.work:
            leg = [f"PJSIP/{c.agent}-{c.number:08x}", "Queue", "help,t", c.queued, c.answered, c.ended]
            yield ["", *caller, *leg, c.wait + c.work, c.work, "ANSWERED", "DOCUMENTATION", c.uid]
        out = ["", 101, 555, "from-internal", "", f"PJSIP/101-{c.number:08x}", "PJSIP/trunk-1", "Dial", ""]
        yield [*out, c.ended, c.ended, c.ended + MENU, 40, 40, "ANSWERED", "DOCUMENTATION", f"{c.uid}9"]


def asterisk_cdr(some):
    return table("", list(_cdr_legs(some)))


def asterisk_cdr_custom(some):
    return table("", [[row[4], *row[1:4], *row[5:16], row[0], row[16], "", 1] for row in _cdr_legs(some)])


def three_cx_cdr(some):
    def slashed(moment):
        return moment and f"{moment:%Y/%m/%d %H:%M:%S}"

    rows = []
    for c in some:
        times = [clock(c.work), *map(slashed, (c.queued, c.answered, c.ended)), "TerminatedBySrc"]
        rows += [[f"Call {c.number}", f"0C_{c.number}", *times, 555, c.agent, 10001, 101, 101, "", ""]]
        rows += [[f"Call 9{c.number}", f"0C_9{c.number}", *times, "Ext.101", 555, 101, 10001, 555, "", ""]]
    return table("", rows)


def three_cx_report(some):
    """Every third call rings first, and goes on in a row without a time."""
    rows = []
    for c in some:
        at, status = f"{c.queued:%m/%d/%Y %I:%M:%S %p}", "answered" if c.work else "unanswered"
        if c.work and c.number % 3 == 0:
            rows += [[at, 555, "Queue (800)", "unanswered", clock(c.wait), clock(0), ""]]
            rows += [["", 555, c.agent, status, clock(0), clock(c.work), clock(c.wait + c.work)]]
        else:
            rows += [[at, 555, c.agent, status, clock(c.wait), clock(c.work), clock(c.wait + c.work)]]
        rows += [[at, f"{PEOPLE[0]} (101)", 555, "answered", clock(3), clock(50), clock(53)]]
    return table("Call Time,Caller ID,Destination,Status,Ringing,Talking,Totals", rows)


def vicidial(some):
    rows = [
        [
            c.number,
            7,
            "help",
            c.queued,
            c.wait + c.work,
            "SALE" if c.work else "DROP",
            c.agent or "VDCL",
            c.wait,
        ]
        for c in some
    ]
    return table("closecallid,lead_id,campaign_id,call_date,length_in_sec,status,user,queue_seconds", rows)


def amazon_connect(some):
    """Calls pass a menu first, and some end there. A fifth of the work comes after the call."""

    def stamp(moment):
        return f"{moment:%Y-%m-%dT%H:%M:%SZ}"

    records = []
    for c in some:
        after = c.work // 5
        common = {"InitiationMethod": "INBOUND", "InitiationTimestamp": stamp(c.queued - MENU)}
        common["DisconnectTimestamp"] = stamp(c.ended - timedelta(seconds=after))
        agent = c.work and {
            "Username": c.agent,
            "ConnectedToAgentTimestamp": stamp(c.answered),
            "AgentInteractionDuration": c.work - after,
            "AfterContactWorkDuration": after,
        }
        queue = {"Name": "help", "EnqueueTimestamp": stamp(c.queued)}
        records += [{"ContactId": f"c{c.number}", **common, "Queue": queue, "Agent": agent or None}]
        records += [{"ContactId": f"m{c.number}", **common, "Queue": None, "Agent": None}]
    return "\n".join(map(json.dumps, records))


def genesys(some):
    rows = [
        [
            f"k{c.number}{way}",
            c.queued,
            way,
            "help",
            c.agent,
            c.wait * 1000,
            c.work * 1000 or "",
            "NO" if c.work else "YES",
        ]
        for c in some
        for way in ("Inbound", "Outbound")
    ]
    return table(
        "Conversation ID,Date,Direction,Queue,Users - Interacted,Total Queue,Total Handle,Abandoned", rows
    )


def aircall(some):
    """Each call passes a menu first, and as many again end there."""
    rows = []
    for c in some:
        nobody, reason = "[No associated user]", "" if c.work else "agents_did_not_answer"
        whole = MENU.seconds + c.wait + c.work
        rows += [
            [c.number, "help", c.queued, "inbound", reason, c.agent or nobody, whole, c.work, clock(c.wait)]
        ]
        rows += [[-c.number, "help", c.ended, "inbound", "abandoned_in_ivr", nobody, 9, 0, clock(0)]]
    header = "call id (internal),line,datetime (utc),direction,missed_call_reason,user"
    return table(f"{header},duration (total),duration (in call),waiting time", rows)


def ringcentral(some):
    """A call that nobody took lasts as long as it rang, and half of those go to voicemail."""
    rows = [
        [
            way,
            c.agent,
            f"{c.queued:%a %m/%d/%Y}",
            f"{c.queued:%I:%M %p}",
            "Phone Call",
            "Accepted" if c.work else ("Missed", "Voicemail")[c.number % 2],
            clock(c.work or c.wait),
        ]
        for c in some
        for way in ("Incoming", "Outgoing")
    ]
    return table("Direction,Extension,Date,Time,Action,Action Result,Duration", rows)


def freshservice(some):
    records = [
        {
            "id": c.number,
            "created_at": f"{c.queued}Z",
            "fr_due_by": f"{c.queued + timedelta(hours=4)}Z",
            "fr_escalated": False,
            "stats": {"resolved_at": f"{c.ended}Z"},
        }
        for c in some
    ]
    return json.dumps({"tickets": records})


def intervals(some):
    """Each half hour's start, with the calls offered, the calls handled and the seconds of work."""
    works = defaultdict(list)
    for c in some:
        works[c.queued.replace(minute=c.queued.minute // 30 * 30, second=0)].append(c.work)
    return [(start, len(each), sum(map(bool, each)), sum(each)) for start, each in works.items()]


def amazon_connect_metrics(some):
    rows = [
        ["help", at, at + timedelta(minutes=30), handled, offered, round(work / handled) if handled else ""]
        for at, offered, handled, work in intervals(some)
    ]
    return table("Queue,StartInterval,EndInterval,Contacts handled,Contacts queued,Average handle time", rows)


def genesys_history(some):
    header = "Interval Start UTC Date,Queue,Offered,Interactions Handled,Total Handle Time (Seconds)"
    return table(header, [[at, "help", *amounts] for at, *amounts in intervals(some)])


def _tickets(header, effort):
    """A ticket system has the same requests, each resolved when the call ended."""

    def export(some):
        return table(header, [[c.number, c.queued, c.ended, c.agent, effort(c.work), "help"] for c in some])

    return export


LIVE = {
    "asterisk-queue-log": asterisk_queue_log,
    "asterisk-cdr": asterisk_cdr,
    "asterisk-cdr-custom": asterisk_cdr_custom,
    "3cx-cdr": three_cx_cdr,
    "3cx-report": three_cx_report,
    "vicidial": vicidial,
    "amazon-connect": amazon_connect,
    "genesys": genesys,
    "aircall": aircall,
    "ringcentral": ringcentral,
}
TOTALS = {"amazon-connect-metrics": amazon_connect_metrics, "genesys-history": genesys_history}
TICKETS = {
    "servicenow": _tickets("number,opened_at,resolved_at,resolved_by,time_worked,assignment_group", clock),
    "jira": _tickets("Issue key,Created,Resolved,Assignee,Time Spent,Project name", int),
    "zendesk": _tickets("Id,Created at,Solved at,Assignee,Total time spent (sec),Organization", int),
    "freshdesk": _tickets("Ticket ID,Created time,Resolved time,Agent,Time tracked,Group", clock),
    "glpi": _tickets("id,date,solvedate,users_id_lastupdater,actiontime,entities_id", int),
    "zammad": _tickets(
        "#,Created At,Closed At,Owner,Time Units Total,Group", lambda work: round(work / 60, 2)
    ),
    "otrs": _tickets(
        "Ticket#,Created,Close Time,Agent/Owner,Accounted time,Queue", lambda work: round(work / 60, 2)
    ),
    "freshservice": freshservice,
    "osticket": _tickets("Ticket Number,Date Created,Closed Date,Agent Assigned,Help Topic,Department", bool),
}
