CREATE TABLE rosters (
    run_id VARCHAR NOT NULL,
    week_start DATE NOT NULL,
    system VARCHAR NOT NULL,
    roster_number INTEGER NOT NULL,
    made_at TIMESTAMP NOT NULL,
    published BOOLEAN NOT NULL,
    weeks INTEGER NOT NULL,
    staff VARCHAR NOT NULL
);
COMMENT ON TABLE rosters IS 'Each named roster, as a draft or published. Key: run_id.';
COMMENT ON COLUMN rosters.run_id IS 'The roster that this row is of.';
COMMENT ON COLUMN rosters.week_start IS 'Monday of the roster''s first week.';
COMMENT ON COLUMN rosters.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN rosters.roster_number IS 'Counts the rosters in the order in which they were stored.';
COMMENT ON COLUMN rosters.made_at IS 'When it was stored, in UTC.';
COMMENT ON COLUMN rosters.published IS 'False for a draft, which is in no view.';
COMMENT ON COLUMN rosters.weeks IS 'How many weeks it has.';
COMMENT ON COLUMN rosters.staff IS 'Its people, with their contracts, leave and wishes, and its rules, as JSON.';

CREATE TABLE roster_weeks (
    run_id VARCHAR NOT NULL,
    week_start DATE NOT NULL,
    system VARCHAR NOT NULL,
    roster_week DATE NOT NULL,
    attainment DOUBLE,
    desk VARCHAR NOT NULL,
    staffing VARCHAR NOT NULL
);
COMMENT ON TABLE roster_weeks IS 'Each week of a roster. Key: run_id, roster_week.';
COMMENT ON COLUMN roster_weeks.run_id IS 'The roster that this row is of.';
COMMENT ON COLUMN roster_weeks.week_start IS 'Monday of the roster''s first week.';
COMMENT ON COLUMN roster_weeks.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN roster_weeks.roster_week IS 'Monday of this week.';
COMMENT ON COLUMN roster_weeks.attainment IS 'Simulated share on time under the roster. NULL where no request has an SLA.';
COMMENT ON COLUMN roster_weeks.desk IS 'The week''s fitted desk, as JSON.';
COMMENT ON COLUMN roster_weeks.staffing IS 'The planned workers by shift and skill of that desk, as JSON.';

CREATE TABLE roster_assignments (
    run_id VARCHAR NOT NULL,
    week_start DATE NOT NULL,
    system VARCHAR NOT NULL,
    person VARCHAR NOT NULL,
    date DATE NOT NULL,
    shift VARCHAR NOT NULL,
    skill VARCHAR NOT NULL,
    starts_at TIMESTAMP NOT NULL,
    ends_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE roster_assignments IS 'Who works when. Key: run_id, person, date.';
COMMENT ON COLUMN roster_assignments.run_id IS 'The roster that this row is of.';
COMMENT ON COLUMN roster_assignments.week_start IS 'Monday of the roster''s first week.';
COMMENT ON COLUMN roster_assignments.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN roster_assignments.person IS 'The name in the people file.';
COMMENT ON COLUMN roster_assignments.date IS 'The day on which the shift starts.';
COMMENT ON COLUMN roster_assignments.shift IS 'The shift''s name.';
COMMENT ON COLUMN roster_assignments.skill IS 'The person''s skill.';
COMMENT ON COLUMN roster_assignments.starts_at IS 'The start, in UTC.';
COMMENT ON COLUMN roster_assignments.ends_at IS 'The end, in UTC.';

CREATE TABLE roster_days (
    run_id VARCHAR NOT NULL,
    week_start DATE NOT NULL,
    system VARCHAR NOT NULL,
    date DATE NOT NULL,
    requests DOUBLE NOT NULL,
    paid_hours DOUBLE NOT NULL,
    cost DOUBLE NOT NULL,
    attainment DOUBLE,
    planned_attainment DOUBLE,
    abandoned DOUBLE,
    under_floor BOOLEAN NOT NULL
);
COMMENT ON TABLE roster_days IS 'Each day of a roster, simulated with its breaks. Key: run_id, date.';
COMMENT ON COLUMN roster_days.run_id IS 'The roster that this row is of.';
COMMENT ON COLUMN roster_days.week_start IS 'Monday of the roster''s first week.';
COMMENT ON COLUMN roster_days.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN roster_days.date IS 'The day.';
COMMENT ON COLUMN roster_days.requests IS 'Requests expected to arrive on it.';
COMMENT ON COLUMN roster_days.paid_hours IS 'Hours of the shifts that start on it.';
COMMENT ON COLUMN roster_days.cost IS 'Their wages, with any premium for overtime.';
COMMENT ON COLUMN roster_days.attainment IS 'Share of its requests on time. NULL where none has an SLA.';
COMMENT ON COLUMN roster_days.planned_attainment IS 'The same if every place of the plan were filled.';
COMMENT ON COLUMN roster_days.abandoned IS 'Share of its requests that are abandoned. NULL without requests.';
COMMENT ON COLUMN roster_days.under_floor IS 'Whether the day, or one of its hours, misses its floor.';

CREATE TABLE roster_gaps (
    run_id VARCHAR NOT NULL,
    week_start DATE NOT NULL,
    system VARCHAR NOT NULL,
    date DATE NOT NULL,
    shift VARCHAR NOT NULL,
    skill VARCHAR NOT NULL,
    workers INTEGER NOT NULL,
    hours DOUBLE NOT NULL
);
COMMENT ON TABLE roster_gaps IS 'The places of the plan that a roster leaves empty. Key: run_id, date, shift, skill.';
COMMENT ON COLUMN roster_gaps.run_id IS 'The roster that this row is of.';
COMMENT ON COLUMN roster_gaps.week_start IS 'Monday of the roster''s first week.';
COMMENT ON COLUMN roster_gaps.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN roster_gaps.date IS 'The day on which the shift starts.';
COMMENT ON COLUMN roster_gaps.shift IS 'The shift''s name.';
COMMENT ON COLUMN roster_gaps.skill IS 'The skill that is missing.';
COMMENT ON COLUMN roster_gaps.workers IS 'How many are missing.';
COMMENT ON COLUMN roster_gaps.hours IS 'The overtime that would fill the gap.';

CREATE VIEW weekly_rosters AS
SELECT run_id, rosters.system, roster_week, attainment
FROM rosters JOIN roster_weeks USING (run_id) ANTI JOIN withdrawals USING (run_id)
WHERE published
QUALIFY roster_number = max(roster_number) OVER (PARTITION BY rosters.system, roster_week);
COMMENT ON VIEW weekly_rosters IS 'The roster that stands for each week: the last that was published and is not withdrawn. Key: system, roster_week.';
COMMENT ON COLUMN weekly_rosters.run_id IS 'The roster that this row is of.';
COMMENT ON COLUMN weekly_rosters.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN weekly_rosters.roster_week IS 'Monday of this week.';
COMMENT ON COLUMN weekly_rosters.attainment IS 'Simulated share on time under the roster. NULL where no request has an SLA.';

CREATE VIEW latest_roster AS
SELECT run_id, system, person, date, shift, skill, starts_at, ends_at
FROM roster_assignments worked
WHERE EXISTS (
    FROM weekly_rosters standing
    WHERE standing.run_id = worked.run_id AND worked.date - standing.roster_week BETWEEN 0 AND 6
);
COMMENT ON VIEW latest_roster IS 'Who works when, in every week for which a roster stands. Key: system, person, date.';
COMMENT ON COLUMN latest_roster.run_id IS 'The roster that this row is of.';
COMMENT ON COLUMN latest_roster.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_roster.person IS 'The name in the people file.';
COMMENT ON COLUMN latest_roster.date IS 'The day on which the shift starts.';
COMMENT ON COLUMN latest_roster.shift IS 'The shift''s name.';
COMMENT ON COLUMN latest_roster.skill IS 'The person''s skill.';
COMMENT ON COLUMN latest_roster.starts_at IS 'The start, in UTC.';
COMMENT ON COLUMN latest_roster.ends_at IS 'The end, in UTC.';
