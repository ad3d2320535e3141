ALTER TABLE shifts ADD COLUMN breaks VARCHAR;
COMMENT ON COLUMN shifts.breaks IS 'Each worker''s paid breaks on each day of the shift, and when they start. NULL if it has none.';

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
