ALTER TABLE scenarios ADD COLUMN week_attainment DOUBLE;
COMMENT ON COLUMN scenarios.attainment IS 'Simulated share on time of an ordinary week, over all requests that have an SLA.';
COMMENT ON COLUMN scenarios.week_attainment IS 'The share on time of the planned week itself, where its holidays or its backlog set it apart. Otherwise NULL.';

CREATE OR REPLACE VIEW latest_scenarios AS
SELECT scenarios.* FROM scenarios SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_scenarios IS 'The rows of scenarios that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_scenarios.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_scenarios.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_scenarios.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_scenarios.scenario IS 'recommended, current, or a kind and a number such as volume 2.';
COMMENT ON COLUMN latest_scenarios.kind IS 'recommended, current, volume (the recommended staffing at another volume) or alternative (a nearby staffing).';
COMMENT ON COLUMN latest_scenarios.volume_factor IS 'Requests, relative to those that the run planned for.';
COMMENT ON COLUMN latest_scenarios.is_recommended_staffing IS 'Whether its staffing equals the recommended one.';
COMMENT ON COLUMN latest_scenarios.workers IS 'Workers over all shifts and skills.';
COMMENT ON COLUMN latest_scenarios.cost IS 'Weekly cost, in the unit of skill_cost.';
COMMENT ON COLUMN latest_scenarios.attainment IS 'Simulated share on time of an ordinary week, over all requests that have an SLA.';
COMMENT ON COLUMN latest_scenarios.slas_judged IS 'SLAs that have demand.';
COMMENT ON COLUMN latest_scenarios.slas_missed IS 'SLAs that are unmet or unattainable.';
COMMENT ON COLUMN latest_scenarios.monthly_misses IS 'SLAs expected to miss their target in any one month.';
COMMENT ON COLUMN latest_scenarios.peak_occupancy IS 'Occupancy of the busiest shift.';
COMMENT ON COLUMN latest_scenarios.holds IS 'Whether every constraint holds: SLAs, occupancy and a stable backlog.';
COMMENT ON COLUMN latest_scenarios.replications IS 'Simulated months behind these figures.';
COMMENT ON COLUMN latest_scenarios.abandoned IS 'Share of requests given up before work began. NULL where nobody gives up.';
COMMENT ON COLUMN latest_scenarios.slas_close IS 'So many of slas_missed are too close to call.';
COMMENT ON COLUMN latest_scenarios.is_close IS 'Whether it does not hold, and all that it misses is too close to call.';
COMMENT ON COLUMN latest_scenarios.week_attainment IS 'The share on time of the planned week itself, where its holidays or its backlog set it apart. Otherwise NULL.';

COMMENT ON COLUMN systems.attainment IS 'The share on time to expect of the planned week, with its holidays and its backlog, over all requests that have an SLA.';
COMMENT ON COLUMN weekly_systems.attainment IS 'The share on time to expect of the planned week, with its holidays and its backlog, over all requests that have an SLA.';
COMMENT ON COLUMN latest_systems.attainment IS 'The share on time to expect of the planned week, with its holidays and its backlog, over all requests that have an SLA.';
