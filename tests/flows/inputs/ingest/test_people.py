"""People, leave and wishes, as people save them."""

from datetime import date

from xlsxwriter import Workbook

from desks import daily, desk
from sasoc_engine.model.system import Shift
from sasoc_flows.inputs.ingest.people import read_people
from sasoc_schemas.config.roster import RosterConfig
from sasoc_schemas.stored_roster import Person, Wish

SYSTEM = desk(shifts=[Shift("early", daily(7, 8)), Shift("late", daily(15, 8))])


def test_a_spreadsheets_export_with_a_title_and_a_total(tmp_path):
    text = "Our team;;;\n\nPerson;Hours;Shifts;Days\n#1;37,5;Late;mon-wed\n2;32:30;early|late;\nTotal;70;;\n"
    (tmp_path / "people.csv").write_text(text, encoding="utf-8-sig")
    assert read_people(RosterConfig(people=tmp_path / "people.csv"), SYSTEM) == (
        Person(name="#1", skill="agent", hours=37.5, max_hours=37.5, shifts=("late",), days=(0, 1, 2)),
        Person(name="2", skill="agent", hours=32.5, max_hours=32.5, shifts=("early", "late")),
    )


def test_one_workbook_may_hold_all_three_lists(tmp_path):
    path, first, last = tmp_path / "team.xlsx", date(2026, 3, 2), date(2026, 3, 4)
    with Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for rows in (
            [["person", "hours", "start", "end"], [7, 40, first, None]],
            [["person", "start", "end"], [7, first, last]],
            [["person", "date", "wants"], [7, last, False]],
        ):
            sheet = book.add_worksheet()
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
    [person] = read_people(RosterConfig(people=path, leave=path, wishes=path), SYSTEM)
    assert (person.name, person.start, person.end) == ("7", first, None)
    assert (person.leave, person.wishes) == (((first, last),), (Wish(day=last, wants=False),))
