CREATE TABLE days (
    run_id VARCHAR NOT NULL, week_start DATE NOT NULL, system VARCHAR NOT NULL,
    date DATE NOT NULL,
    requests DOUBLE NOT NULL,
    paid_hours DOUBLE NOT NULL,
    attainment DOUBLE,
    abandoned DOUBLE
);
COMMENT ON TABLE days IS 'The planned week by day. Key: run_id, system, date.';
COMMENT ON COLUMN days.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN days.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN days.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN days.date IS 'The day, from midnight to midnight on the system''s wall clock.';
COMMENT ON COLUMN days.requests IS 'The requests expected on it.';
COMMENT ON COLUMN days.paid_hours IS 'The hours rostered on it, breaks included.';
COMMENT ON COLUMN days.attainment IS 'The share of its requests that is on time, whenever they are served. NULL where none has an SLA.';
COMMENT ON COLUMN days.abandoned IS 'The share of its requests that is given up. NULL where nobody gives up.';

-- A stored plan's intervals add up to its days.
INSERT INTO days
WITH paid AS (
    SELECT run_id, system, week_start + (hour_of_week // 24)::INTEGER AS date, sum(on_duty) AS paid_hours
    FROM hourly_load GROUP BY ALL
)
SELECT run_id, week_start, system, date, sum(requests), paid_hours,
    sum(judged * attainment) / nullif(sum(judged) FILTER (attainment IS NOT NULL), 0),
    sum(requests * abandoned) / nullif(sum(requests) FILTER (abandoned IS NOT NULL), 0)
FROM (SELECT *, interval_start::DATE AS date FROM intervals) JOIN paid USING (run_id, system, date)
GROUP BY run_id, week_start, system, date, paid_hours;

CREATE VIEW latest_days AS
SELECT days.* FROM days SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_days IS 'The rows of days that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_days.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_days.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_days.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_days.date IS 'The day, from midnight to midnight on the system''s wall clock.';
COMMENT ON COLUMN latest_days.requests IS 'The requests expected on it.';
COMMENT ON COLUMN latest_days.paid_hours IS 'The hours rostered on it, breaks included.';
COMMENT ON COLUMN latest_days.attainment IS 'The share of its requests that is on time, whenever they are served. NULL where none has an SLA.';
COMMENT ON COLUMN latest_days.abandoned IS 'The share of its requests that is given up. NULL where nobody gives up.';
