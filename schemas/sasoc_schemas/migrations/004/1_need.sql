ALTER TABLE systems ADD COLUMN needed_workers INTEGER;
COMMENT ON COLUMN systems.needed_workers IS 'The workers that the system needs, where its limits allow too few. Otherwise NULL, and workers is the need.';

CREATE TABLE monday_staffing (
    run_id VARCHAR NOT NULL, week_start DATE NOT NULL, system VARCHAR NOT NULL,
    shift VARCHAR NOT NULL,
    skill VARCHAR NOT NULL,
    workers INTEGER NOT NULL
);
COMMENT ON TABLE monday_staffing IS 'The best use of today''s people, where the plan needs others. Key: run_id, system, shift, skill.';
COMMENT ON COLUMN monday_staffing.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN monday_staffing.week_start IS 'Monday of the week that the run planned.';
COMMENT ON COLUMN monday_staffing.system IS 'The service system: one team with its own shifts and SLAs.';
COMMENT ON COLUMN monday_staffing.shift IS 'The shift.';
COMMENT ON COLUMN monday_staffing.skill IS 'The skill.';
COMMENT ON COLUMN monday_staffing.workers IS 'Those of today''s people who work it.';
