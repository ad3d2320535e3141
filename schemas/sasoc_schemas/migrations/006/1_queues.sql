ALTER TABLE sla_terms ADD COLUMN queue VARCHAR;
COMMENT ON COLUMN sla_terms.queue IS 'The queue that this SLA is judged on. NULL for all the queues that have no SLA of their own.';

ALTER TABLE scenario_slas ADD COLUMN queue VARCHAR;
COMMENT ON COLUMN scenario_slas.queue IS 'The queue that this SLA is judged on. NULL for all the queues that have no SLA of their own.';
COMMENT ON TABLE scenario_slas IS 'Each customer''s SLAs in each scenario. Key: run_id, system, scenario, customer, priority, measure, queue.';

ALTER TABLE replayed_slas ADD COLUMN queue VARCHAR;
COMMENT ON COLUMN replayed_slas.queue IS 'The queue that this SLA is judged on. NULL for all the queues that have no SLA of their own.';
COMMENT ON TABLE replayed_slas IS 'Each customer''s SLAs in a replay. Key: run_id, system, customer, priority, measure, queue.';

ALTER TABLE skills ADD COLUMN takes VARCHAR[];
COMMENT ON COLUMN skills.takes IS 'The queues that it takes. NULL on a ladder.';
ALTER TABLE skills ADD COLUMN helps VARCHAR[];
COMMENT ON COLUMN skills.helps IS 'The queues that it takes only while its own are empty. NULL on a ladder.';

CREATE OR REPLACE VIEW slas AS
SELECT scenario_slas.* EXCLUDE (scenario) FROM scenario_slas WHERE scenario = 'recommended';
COMMENT ON VIEW slas IS 'Each customer''s SLAs under the recommended staffing. Key: run_id, system, customer, priority, measure, queue.';
COMMENT ON COLUMN slas.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN slas.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN slas.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN slas.customer IS 'The customer''s name.';
COMMENT ON COLUMN slas.priority IS 'The priority''s name.';
COMMENT ON COLUMN slas.measure IS 'What must happen in time: resolution (finished) or response (first started).';
COMMENT ON COLUMN slas.target IS 'Share of requests that must be on time.';
COMMENT ON COLUMN slas.within_minutes IS 'The deadline, in minutes on its clock.';
COMMENT ON COLUMN slas.clock IS 'The calendar of business hours that the deadline counts. NULL for every hour.';
COMMENT ON COLUMN slas.status IS 'met, unmet, unattainable (by any allowed staffing) or no_demand.';
COMMENT ON COLUMN slas.attainment IS 'Simulated long-run share of requests on time. NULL without demand.';
COMMENT ON COLUMN slas.ci_low IS 'One-sided 95% lower bound. It covers the simulation''s sampling error, not error of the model.';
COMMENT ON COLUMN slas.ci_high IS 'One-sided 95% upper bound. It covers the simulation''s sampling error, not error of the model.';
COMMENT ON COLUMN slas.monthly_chance IS 'Chance of reaching the target in any one month.';
COMMENT ON COLUMN slas.monthly_requests IS 'Requests expected in a month.';
COMMENT ON COLUMN slas.cause IS 'Why it is unmet or unattainable, as a sentence.';
COMMENT ON COLUMN slas.queue IS 'The queue that this SLA is judged on. NULL for all the queues that have no SLA of their own.';

CREATE OR REPLACE VIEW latest_slas AS
SELECT slas.* FROM slas SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_slas IS 'The rows of slas that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_slas.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_slas.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_slas.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_slas.customer IS 'The customer''s name.';
COMMENT ON COLUMN latest_slas.priority IS 'The priority''s name.';
COMMENT ON COLUMN latest_slas.measure IS 'What must happen in time: resolution (finished) or response (first started).';
COMMENT ON COLUMN latest_slas.target IS 'Share of requests that must be on time.';
COMMENT ON COLUMN latest_slas.within_minutes IS 'The deadline, in minutes on its clock.';
COMMENT ON COLUMN latest_slas.clock IS 'The calendar of business hours that the deadline counts. NULL for every hour.';
COMMENT ON COLUMN latest_slas.status IS 'met, unmet, unattainable (by any allowed staffing) or no_demand.';
COMMENT ON COLUMN latest_slas.attainment IS 'Simulated long-run share of requests on time. NULL without demand.';
COMMENT ON COLUMN latest_slas.ci_low IS 'One-sided 95% lower bound. It covers the simulation''s sampling error, not error of the model.';
COMMENT ON COLUMN latest_slas.ci_high IS 'One-sided 95% upper bound. It covers the simulation''s sampling error, not error of the model.';
COMMENT ON COLUMN latest_slas.monthly_chance IS 'Chance of reaching the target in any one month.';
COMMENT ON COLUMN latest_slas.monthly_requests IS 'Requests expected in a month.';
COMMENT ON COLUMN latest_slas.cause IS 'Why it is unmet or unattainable, as a sentence.';
COMMENT ON COLUMN latest_slas.queue IS 'The queue that this SLA is judged on. NULL for all the queues that have no SLA of their own.';

CREATE OR REPLACE VIEW latest_skills AS
SELECT skills.* FROM skills SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_skills IS 'The rows of skills that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_skills.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_skills.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_skills.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_skills.skill IS 'The skill''s name. A worker handles complexities up to their skill.';
COMMENT ON COLUMN latest_skills.ordinal IS 'Place in its list, counted from 1.';
COMMENT ON COLUMN latest_skills.skill_cost IS 'Cost of a 40-hour week.';
COMMENT ON COLUMN latest_skills.workers IS 'Recommended workers, over all shifts.';
COMMENT ON COLUMN latest_skills.people_to_employ IS 'workers / (1 - shrinkage), rounded up.';
COMMENT ON COLUMN latest_skills.takes IS 'The queues that it takes. NULL on a ladder.';
COMMENT ON COLUMN latest_skills.helps IS 'The queues that it takes only while its own are empty. NULL on a ladder.';

CREATE OR REPLACE VIEW latest_replayed_slas AS
SELECT replayed_slas.* FROM replayed_slas SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_replayed_slas IS 'The rows of replayed_slas that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_replayed_slas.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_replayed_slas.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_replayed_slas.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_replayed_slas.replayed_week IS 'Monday of the past week that was replayed.';
COMMENT ON COLUMN latest_replayed_slas.customer IS 'The customer''s name.';
COMMENT ON COLUMN latest_replayed_slas.priority IS 'The priority''s name.';
COMMENT ON COLUMN latest_replayed_slas.measure IS 'What must happen in time: resolution (finished) or response (first started).';
COMMENT ON COLUMN latest_replayed_slas.target IS 'Share of requests that must be on time.';
COMMENT ON COLUMN latest_replayed_slas.within_minutes IS 'The deadline, in minutes on its clock.';
COMMENT ON COLUMN latest_replayed_slas.clock IS 'The calendar of business hours that the deadline counts. NULL for every hour.';
COMMENT ON COLUMN latest_replayed_slas.requests IS 'Requests that really arrived.';
COMMENT ON COLUMN latest_replayed_slas.on_time IS 'How many the planned staffing served on time in simulation: a mean where effort was drawn.';
COMMENT ON COLUMN latest_replayed_slas.replayed IS 'on_time over requests.';
COMMENT ON COLUMN latest_replayed_slas.promised IS 'The attainment that the plan expected.';
COMMENT ON COLUMN latest_replayed_slas.queue IS 'The queue that this SLA is judged on. NULL for all the queues that have no SLA of their own.';

CREATE TABLE queues (
    run_id VARCHAR NOT NULL, week_start DATE NOT NULL, system VARCHAR NOT NULL,
    queue VARCHAR NOT NULL,
    requests DOUBLE NOT NULL,
    attainment DOUBLE,
    abandoned DOUBLE
);
COMMENT ON TABLE queues IS 'The planned week by queue, of a system whose skills have `takes`. Key: run_id, system, queue.';
COMMENT ON COLUMN queues.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN queues.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN queues.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN queues.queue IS 'The queue. Other tables have it in their column complexity.';
COMMENT ON COLUMN queues.requests IS 'The requests expected in it.';
COMMENT ON COLUMN queues.attainment IS 'The share of its requests that is on time. NULL where none has an SLA.';
COMMENT ON COLUMN queues.abandoned IS 'The share of its requests that is given up. NULL where nobody gives up.';

CREATE VIEW latest_queues AS
SELECT queues.* FROM queues SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_queues IS 'The rows of queues that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_queues.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_queues.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_queues.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_queues.queue IS 'The queue. Other tables have it in their column complexity.';
COMMENT ON COLUMN latest_queues.requests IS 'The requests expected in it.';
COMMENT ON COLUMN latest_queues.attainment IS 'The share of its requests that is on time. NULL where none has an SLA.';
COMMENT ON COLUMN latest_queues.abandoned IS 'The share of its requests that is given up. NULL where nobody gives up.';
