COMMENT ON COLUMN systems.needed_workers IS 'The workers that the system needs, where its limits allow too few or a planner chose the staffing. Otherwise NULL, and workers is the need.';
COMMENT ON COLUMN weekly_systems.needed_workers IS 'The workers that the system needs, where its limits allow too few or a planner chose the staffing. Otherwise NULL, and workers is the need.';

CREATE OR REPLACE VIEW latest_systems AS
WITH standing AS (FROM runs ANTI JOIN withdrawals USING (run_id) WHERE NOT trial),
-- A run that planned nothing takes no system out.
configured AS (
    SELECT system FROM configured_systems JOIN standing USING (run_id)
    WHERE (started_at, run_number) >= (
        SELECT (started_at, run_number) FROM standing
        ORDER BY run_id IN (SELECT run_id FROM systems WHERE status IN ('ok', 'unmet') EXCEPT SELECT run_id FROM run_notes) DESC, started_at DESC, run_number DESC
        LIMIT 1
    )
),
-- An attempt without a plan counts only until a later search makes one, whatever week it was for.
attempts AS (
    SELECT systems.run_id, systems.system FROM systems JOIN standing runs USING (run_id)
    QUALIFY systems.status IN ('ok', 'unmet') OR NOT bool_or(
        systems.status IN ('ok', 'unmet') AND systems.run_id NOT IN (SELECT run_id FROM run_notes)
    ) OVER (
        PARTITION BY systems.system ORDER BY runs.started_at DESC, runs.run_number DESC
    )
)
SELECT
    -- The columns of earlier versions keep their places.
    systems.* EXCLUDE (
        trust, real_attainment, simulated_attainment, validation_error, baseline_error, cost_floor,
        needs_attention, effort_source, current_is_estimated, contract_hours, max_abandoned, finish_at_shift_end,
        currency, model_workers, basis, attainment_low, attainment_high, promise_error, open_hours, needed_workers
    ),
    first_value(systems.run_id) OVER newest <> systems.run_id AS stale,
    first_value(systems.run_id) OVER newest AS attempt_run_id,
    first_value(systems.week_start) OVER newest AS attempt_week_start,
    first_value(systems.status) OVER newest AS attempt_status,
    first_value(systems.reason) OVER newest AS attempt_reason,
    first_value(systems.needs_attention) OVER newest AS needs_attention,
    trust, real_attainment, simulated_attainment, validation_error, baseline_error, cost_floor, effort_source,
    current_is_estimated, contract_hours, max_abandoned, finish_at_shift_end,
    currency, model_workers, basis, attainment_low, attainment_high, promise_error, open_hours, needed_workers
FROM systems JOIN runs USING (run_id) SEMI JOIN attempts USING (run_id, system)
WHERE systems.system IN (FROM configured) OR NOT EXISTS (FROM configured)
WINDOW newest AS (
    PARTITION BY systems.system
    ORDER BY systems.week_start DESC, systems.status IN ('ok', 'unmet'), runs.started_at DESC, runs.run_number DESC
)
QUALIFY row_number() OVER (
    PARTITION BY systems.system
    ORDER BY systems.status IN ('ok', 'unmet') DESC, systems.week_start DESC, runs.started_at DESC, runs.run_number DESC
) = 1;
COMMENT ON VIEW latest_systems IS 'Per system of the newest configuration, the plan that stands for its newest planned week. A system that fails or is skipped keeps its last plan, marked stale; one that never had a plan shows its newest attempt. Key: system.';
COMMENT ON COLUMN latest_systems.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_systems.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_systems.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_systems.ordinal IS 'Place in its list, counted from 1.';
COMMENT ON COLUMN latest_systems.status IS 'ok (all verified), unmet (something is missed), skipped (too little history) or failed.';
COMMENT ON COLUMN latest_systems.reason IS 'Why the status is not ok.';
COMMENT ON COLUMN latest_systems.workers IS 'Workers on the roster, over all shifts and skills. NULL when skipped or failed.';
COMMENT ON COLUMN latest_systems.people_to_employ IS 'Workers plus cover for shrinkage, rounded up once per skill.';
COMMENT ON COLUMN latest_systems.paid_hours IS 'Hours on duty in the week, over all workers.';
COMMENT ON COLUMN latest_systems.cost IS 'Weekly cost, in the unit of skill_cost.';
COMMENT ON COLUMN latest_systems.attainment IS 'Simulated share on time, over all requests that have an SLA.';
COMMENT ON COLUMN latest_systems.current_workers IS 'Workers in the current staffing: as configured, or else estimated from the logs.';
COMMENT ON COLUMN latest_systems.current_cost IS 'Weekly cost of the current staffing.';
COMMENT ON COLUMN latest_systems.previous_run_id IS 'The run whose plan stood before: for an earlier week, or up to this week if this is a trial or has no plan.';
COMMENT ON COLUMN latest_systems.kept_previous IS 'Whether the previous plan was kept, as it was or with a small repair.';
COMMENT ON COLUMN latest_systems.sasoc_workers IS 'Workers in SASOC''s own answer, before refinement.';
COMMENT ON COLUMN latest_systems.sasoc_cost IS 'Weekly cost of SASOC''s own answer, before refinement.';
COMMENT ON COLUMN latest_systems.simulations IS 'Simulated months that the search used.';
COMMENT ON COLUMN latest_systems.seconds IS 'Time taken to plan the system.';
COMMENT ON COLUMN latest_systems.history_requests IS 'Requests in the history that was fitted.';
COMMENT ON COLUMN latest_systems.weekly_requests IS 'Requests forecast for the planned week.';
COMMENT ON COLUMN latest_systems.work_hours IS 'Hours of hands-on work forecast for the planned week.';
COMMENT ON COLUMN latest_systems.assumed_work_share IS 'Share of that work whose effort is assumed, not measured.';
COMMENT ON COLUMN latest_systems.week_cv IS 'Uncertainty of the week''s volume: standard deviation over mean.';
COMMENT ON COLUMN latest_systems.day_cv IS 'Random busyness of a day, beyond Poisson: standard deviation over mean.';
COMMENT ON COLUMN latest_systems.hour_cv IS 'Random busyness of an hour, beyond Poisson: standard deviation over mean.';
COMMENT ON COLUMN latest_systems.timezone IS 'Time zone of its hours.';
COMMENT ON COLUMN latest_systems.policy IS 'Order of work: prio-pull (priority, then arrival) or edf (earliest deadline).';
COMMENT ON COLUMN latest_systems.swing_threshold IS 'Workers help a lower skill''s queue while it holds more requests than this.';
COMMENT ON COLUMN latest_systems.max_occupancy IS 'The highest share of its paid hours that a shift may be busy.';
COMMENT ON COLUMN latest_systems.monthly_confidence IS 'If set, each SLA must hold in this share of months, not just on average.';
COMMENT ON COLUMN latest_systems.shrinkage IS 'Share of paid time lost to leave, sickness and training.';
COMMENT ON COLUMN latest_systems.min_on_duty IS 'The fewest workers allowed on duty whenever a shift is open.';
COMMENT ON COLUMN latest_systems.max_workers IS 'The most workers allowed in all. NULL for no cap.';
COMMENT ON COLUMN latest_systems.stale IS 'Whether a newer attempt gave no plan.';
COMMENT ON COLUMN latest_systems.attempt_run_id IS 'The run of the newest attempt.';
COMMENT ON COLUMN latest_systems.attempt_week_start IS 'The week of the newest attempt.';
COMMENT ON COLUMN latest_systems.attempt_status IS 'The status of the newest attempt.';
COMMENT ON COLUMN latest_systems.attempt_reason IS 'Why the newest attempt was not ok.';
COMMENT ON COLUMN latest_systems.needs_attention IS 'Whether the newest attempt needs someone to look. latest_attention_reasons says why.';
COMMENT ON COLUMN latest_systems.trust IS 'matches (the model reproduces the recent past), differs, or unchecked (the logs have no outcomes).';
COMMENT ON COLUMN latest_systems.real_attainment IS 'Share that really was on time in the validated weeks. NULL when unchecked.';
COMMENT ON COLUMN latest_systems.simulated_attainment IS 'The same share as the model gives it, with the people who worked then.';
COMMENT ON COLUMN latest_systems.validation_error IS 'Mean absolute difference between the simulated and the real share of a validated week.';
COMMENT ON COLUMN latest_systems.baseline_error IS 'The same for a guess that needs no model: the real share of the four weeks before.';
COMMENT ON COLUMN latest_systems.cost_floor IS 'No staffing that costs less can hold. NULL where none was worked out.';
COMMENT ON COLUMN latest_systems.effort_source IS 'recorded (in the logs), estimated (from their time stamps) or assumed (in the configuration).';
COMMENT ON COLUMN latest_systems.current_is_estimated IS 'Whether the current staffing was estimated from the logs, not configured.';
COMMENT ON COLUMN latest_systems.contract_hours IS 'Hours that one person works in a week. NULL where people were counted by shift alone.';
COMMENT ON COLUMN latest_systems.max_abandoned IS 'The highest share of requests that may be abandoned. NULL for no limit.';
COMMENT ON COLUMN latest_systems.finish_at_shift_end IS 'Whether workers finish the request in hand when their shift ends.';
COMMENT ON COLUMN latest_systems.currency IS 'The currency of the costs, if the configuration names one.';
COMMENT ON COLUMN latest_systems.model_workers IS 'The workers that the model alone would staff, without regard to the load that the real desk has carried.';
COMMENT ON COLUMN latest_systems.basis IS 'seen (the real desk has met its targets under such a load), step (a limited move from what it has shown) or model (the plan rests on the model alone).';
COMMENT ON COLUMN latest_systems.attainment_low IS 'One real week in ten should have a lower share on time under the plan. NULL in plans of earlier releases.';
COMMENT ON COLUMN latest_systems.attainment_high IS 'One in ten should have a higher share.';
COMMENT ON COLUMN latest_systems.promise_error IS 'Mean absolute difference between the promised and the real share of a validated week.';
COMMENT ON COLUMN latest_systems.open_hours IS 'The hours that must have somebody on duty, as configured or as assumed from today''s staffing. Null if there are none.';
COMMENT ON COLUMN latest_systems.needed_workers IS 'The workers that the system needs, where its limits allow too few or a planner chose the staffing. Otherwise NULL, and workers is the need.';

CREATE VIEW latest_runs AS
SELECT system, plans.run_id, attempt_run_id, outlooks.run_id AS outlook_run_id
FROM latest_systems plans LEFT JOIN latest_outlooks outlooks USING (system);
COMMENT ON VIEW latest_runs IS 'What stands for each system. The latest report and the page show these runs. Key: system.';
COMMENT ON COLUMN latest_runs.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_runs.run_id IS 'The run that has its plan, and the facts about its desk.';
COMMENT ON COLUMN latest_runs.attempt_run_id IS 'The run of its newest attempt. It differs from run_id where that made no plan.';
COMMENT ON COLUMN latest_runs.outlook_run_id IS 'The run that has its outlook and budget. NULL where it has none.';
