COMMENT ON COLUMN runs.configuration IS 'The configuration as TOML, with a code for each text that may name a person. Earlier releases stored the file as it was.';
