ALTER TABLE systems ADD COLUMN needed_workers INTEGER;
COMMENT ON COLUMN systems.needed_workers IS 'The workers that the system needs, where its limits allow too few. Otherwise NULL, and workers is the need.';
