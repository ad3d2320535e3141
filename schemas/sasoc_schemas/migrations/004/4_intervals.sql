CREATE TABLE intervals (
    run_id VARCHAR NOT NULL, week_start DATE NOT NULL, system VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    requests DOUBLE NOT NULL,
    judged DOUBLE NOT NULL,
    on_duty DOUBLE NOT NULL,
    required INTEGER NOT NULL,
    attainment DOUBLE,
    mean_wait_seconds DOUBLE,
    abandoned DOUBLE
);
COMMENT ON TABLE intervals IS 'The planned week by half hour, or by hour where deadlines are hours long. Key: run_id, system, interval_start.';
COMMENT ON COLUMN intervals.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN intervals.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN intervals.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN intervals.interval_start IS 'When it starts, on the system''s wall clock.';
COMMENT ON COLUMN intervals.requests IS 'The requests expected in it.';
COMMENT ON COLUMN intervals.judged IS 'Their deadlines: none for internal work, and two for a request with two SLAs. They weigh attainment.';
COMMENT ON COLUMN intervals.on_duty IS 'The mean people on duty, less those on a break.';
COMMENT ON COLUMN intervals.required IS 'The fewest people who would meet the targets if its load lasted. Work that can wait is spread first.';
COMMENT ON COLUMN intervals.attainment IS 'The share of its requests that is on time, whenever they are served.';
COMMENT ON COLUMN intervals.mean_wait_seconds IS 'From arrival to start, of those that are started.';
COMMENT ON COLUMN intervals.abandoned IS 'The share of its requests that is given up. NULL where nobody gives up.';

CREATE TABLE timetable (
    run_id VARCHAR NOT NULL, week_start DATE NOT NULL, system VARCHAR NOT NULL,
    place INTEGER NOT NULL,
    shift VARCHAR NOT NULL,
    skill VARCHAR NOT NULL,
    break_start TIMESTAMP NOT NULL,
    break_minutes INTEGER NOT NULL
);
COMMENT ON TABLE timetable IS 'The breaks of each place on the roster. A place is a number, and names nobody. Key: run_id, system, place, break_start.';
COMMENT ON COLUMN timetable.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN timetable.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN timetable.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN timetable.place IS 'Counted from 1 within the system, by shift and then by skill.';
COMMENT ON COLUMN timetable.shift IS 'Its shift.';
COMMENT ON COLUMN timetable.skill IS 'Its skill.';
COMMENT ON COLUMN timetable.break_start IS 'When the break starts, on the system''s wall clock.';
COMMENT ON COLUMN timetable.break_minutes IS 'How long it lasts.';
