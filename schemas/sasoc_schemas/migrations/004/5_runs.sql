CREATE TABLE withdrawals (run_id VARCHAR NOT NULL, withdrawn_at TIMESTAMP NOT NULL);
COMMENT ON TABLE withdrawals IS 'Runs that no longer stand. Their rows stay, and the latest_ and weekly_ views leave them out. Key: run_id.';
COMMENT ON COLUMN withdrawals.run_id IS 'The run that was withdrawn.';
COMMENT ON COLUMN withdrawals.withdrawn_at IS 'When, in UTC.';

CREATE TABLE run_notes (run_id VARCHAR NOT NULL, based_on VARCHAR NOT NULL, note VARCHAR NOT NULL);
COMMENT ON TABLE run_notes IS 'Runs whose staffing a planner chose on the page, where a search chose that of all others. Key: run_id.';
COMMENT ON COLUMN run_notes.run_id IS 'The run that wrote this row.';
COMMENT ON COLUMN run_notes.based_on IS 'The run whose forecast and check it rests on.';
COMMENT ON COLUMN run_notes.note IS 'The name of a trial, or the reason for a published plan.';
