-- The restricted key that now stands in place of a rolled one. Its own roll can then end every earlier overlap.

ALTER TABLE api_keys ADD COLUMN successor_id TEXT;
CREATE INDEX api_keys_by_successor ON api_keys (successor_id) WHERE successor_id IS NOT NULL;
