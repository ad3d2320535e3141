ALTER TABLE sla_terms ADD COLUMN min_day DOUBLE;
ALTER TABLE sla_terms ADD COLUMN min_hour DOUBLE;
COMMENT ON COLUMN sla_terms.min_day IS 'The least share on time of any open day. NULL where there is no such floor.';
COMMENT ON COLUMN sla_terms.min_hour IS 'The least share on time of any open hour. NULL where there is no such floor.';
COMMENT ON COLUMN binding_constraints.kind IS 'sla, floor, occupancy, backlog, abandonment or limit.';
