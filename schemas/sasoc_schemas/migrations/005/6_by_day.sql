ALTER TABLE recommendations ADD COLUMN day VARCHAR;
COMMENT ON TABLE recommendations IS 'The staffing: a row for every shift and skill, zeros included. Key: run_id, system, shift, day, skill.';
COMMENT ON COLUMN recommendations.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

ALTER TABLE shifts ADD COLUMN day VARCHAR;
COMMENT ON TABLE shifts IS 'Each system''s shifts. Key: run_id, system, shift, day.';
COMMENT ON COLUMN shifts.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

ALTER TABLE monday_staffing ADD COLUMN day VARCHAR;
COMMENT ON TABLE monday_staffing IS 'The best use of today''s people, where the plan needs others. Key: run_id, system, shift, day, skill.';
COMMENT ON COLUMN monday_staffing.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

ALTER TABLE scenario_staffing ADD COLUMN day VARCHAR;
COMMENT ON TABLE scenario_staffing IS 'The staffing of each scenario. Key: run_id, system, scenario, shift, day, skill.';
COMMENT ON COLUMN scenario_staffing.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

ALTER TABLE scenario_shifts ADD COLUMN day VARCHAR;
COMMENT ON TABLE scenario_shifts IS 'Each shift''s occupancy in each scenario. Key: run_id, system, scenario, shift, day.';
COMMENT ON COLUMN scenario_shifts.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

COMMENT ON COLUMN systems.workers IS 'Places on the roster, over all shifts and skills. Of those that go by day, the fullest day counts. NULL when skipped or failed.';

CREATE OR REPLACE VIEW weekly_recommendations AS
SELECT recommendations.* FROM recommendations SEMI JOIN weekly_systems USING (run_id, system);
COMMENT ON VIEW weekly_recommendations IS 'The staffing that stands for each system and week. Key: system, week_start, shift, day, skill.';
COMMENT ON COLUMN weekly_recommendations.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN weekly_recommendations.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN weekly_recommendations.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN weekly_recommendations.shift IS 'The shift''s name.';
COMMENT ON COLUMN weekly_recommendations.skill IS 'The skill''s name. A worker handles complexities up to their skill.';
COMMENT ON COLUMN weekly_recommendations.workers IS 'Workers of this skill on duty throughout this shift.';
COMMENT ON COLUMN weekly_recommendations.cost IS 'Their weekly cost together, in the unit of skill_cost.';
COMMENT ON COLUMN weekly_recommendations.current_workers IS 'The same in the configuration''s current staffing, if it has one.';
COMMENT ON COLUMN weekly_recommendations.sasoc_workers IS 'The same in SASOC''s own answer, before refinement.';
COMMENT ON COLUMN weekly_recommendations.one_fewer_breaks IS 'Whether a constraint fails with one worker fewer here. NULL where not tried.';
COMMENT ON COLUMN weekly_recommendations.one_fewer IS 'What happens with one worker fewer here, as a sentence.';
COMMENT ON COLUMN weekly_recommendations.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

CREATE OR REPLACE VIEW staffing_changes AS
SELECT systems.run_id, systems.week_start, systems.system, cell.shift, cell.skill,
    CAST(sum(CASE WHEN cell.run_id = systems.run_id THEN cell.workers ELSE 0 END) AS INTEGER) AS workers,
    CAST(sum(CASE WHEN cell.run_id = systems.run_id THEN 0 ELSE cell.workers END) AS INTEGER) AS previous_workers,
    cell.day
FROM systems JOIN recommendations cell
    ON cell.system = systems.system AND cell.run_id IN (systems.run_id, systems.previous_run_id)
WHERE systems.workers IS NOT NULL AND systems.previous_run_id IS NOT NULL
GROUP BY 1, 2, 3, 4, 5, 8;
COMMENT ON VIEW staffing_changes IS 'Each recommendation beside the plan before it, with shifts and skills that have since gone. Key: run_id, system, shift, day, skill.';
COMMENT ON COLUMN staffing_changes.run_id IS 'The run that made the newer plan.';
COMMENT ON COLUMN staffing_changes.week_start IS 'Monday of the week that it planned.';
COMMENT ON COLUMN staffing_changes.system IS 'The service system.';
COMMENT ON COLUMN staffing_changes.shift IS 'The shift''s name.';
COMMENT ON COLUMN staffing_changes.skill IS 'The skill''s name.';
COMMENT ON COLUMN staffing_changes.workers IS 'Workers in the newer plan.';
COMMENT ON COLUMN staffing_changes.previous_workers IS 'Workers in the plan of systems.previous_run_id.';
COMMENT ON COLUMN staffing_changes.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

CREATE OR REPLACE VIEW latest_recommendations AS
SELECT recommendations.* FROM recommendations SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_recommendations IS 'The rows of recommendations that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_recommendations.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_recommendations.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_recommendations.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_recommendations.shift IS 'The shift''s name.';
COMMENT ON COLUMN latest_recommendations.skill IS 'The skill''s name. A worker handles complexities up to their skill.';
COMMENT ON COLUMN latest_recommendations.workers IS 'Workers of this skill on duty throughout this shift.';
COMMENT ON COLUMN latest_recommendations.cost IS 'Their weekly cost together, in the unit of skill_cost.';
COMMENT ON COLUMN latest_recommendations.current_workers IS 'The same in the configuration''s current staffing, if it has one.';
COMMENT ON COLUMN latest_recommendations.sasoc_workers IS 'The same in SASOC''s own answer, before refinement.';
COMMENT ON COLUMN latest_recommendations.one_fewer_breaks IS 'Whether a constraint fails with one worker fewer here. NULL where not tried.';
COMMENT ON COLUMN latest_recommendations.one_fewer IS 'What happens with one worker fewer here, as a sentence.';
COMMENT ON COLUMN latest_recommendations.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

CREATE OR REPLACE VIEW latest_staffing_changes AS
SELECT staffing_changes.* FROM staffing_changes SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_staffing_changes IS 'The rows of staffing_changes that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_staffing_changes.run_id IS 'The run that made the newer plan.';
COMMENT ON COLUMN latest_staffing_changes.week_start IS 'Monday of the week that it planned.';
COMMENT ON COLUMN latest_staffing_changes.system IS 'The service system.';
COMMENT ON COLUMN latest_staffing_changes.shift IS 'The shift''s name.';
COMMENT ON COLUMN latest_staffing_changes.skill IS 'The skill''s name.';
COMMENT ON COLUMN latest_staffing_changes.workers IS 'Workers in the newer plan.';
COMMENT ON COLUMN latest_staffing_changes.previous_workers IS 'Workers in the plan of systems.previous_run_id.';
COMMENT ON COLUMN latest_staffing_changes.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

CREATE OR REPLACE VIEW latest_shifts AS
SELECT shifts.* FROM shifts SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_shifts IS 'The rows of shifts that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_shifts.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_shifts.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_shifts.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_shifts.shift IS 'The shift''s name.';
COMMENT ON COLUMN latest_shifts.ordinal IS 'Place in its list, counted from 1.';
COMMENT ON COLUMN latest_shifts.times IS 'Days and hours, such as Mon-Fri 08:00-16:00. A day is the one on which the hours start.';
COMMENT ON COLUMN latest_shifts.weekly_hours IS 'The shift''s hours in a week.';
COMMENT ON COLUMN latest_shifts.cost_factor IS 'What an hour of this shift costs, relative to an ordinary one.';
COMMENT ON COLUMN latest_shifts.workers IS 'Recommended workers, of all skills.';
COMMENT ON COLUMN latest_shifts.occupancy IS 'Their busy hours over their paid hours. NULL where nobody works the shift.';
COMMENT ON COLUMN latest_shifts.breaks IS 'Each worker''s paid breaks on each day of the shift, and when they start. NULL if it has none.';
COMMENT ON COLUMN latest_shifts.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';

CREATE OR REPLACE VIEW latest_monday_staffing AS
SELECT monday_staffing.* FROM monday_staffing SEMI JOIN latest_systems USING (run_id, system);
COMMENT ON VIEW latest_monday_staffing IS 'The rows of monday_staffing that belong to each system''s plan in latest_systems.';
COMMENT ON COLUMN latest_monday_staffing.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN latest_monday_staffing.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN latest_monday_staffing.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN latest_monday_staffing.shift IS 'The shift.';
COMMENT ON COLUMN latest_monday_staffing.skill IS 'The skill.';
COMMENT ON COLUMN latest_monday_staffing.workers IS 'Those of today''s people who work it.';
COMMENT ON COLUMN latest_monday_staffing.day IS 'Mon to Sun, where the shift has a headcount for each day. Otherwise NULL.';
