-- Says whether a row is a key's or a grant's, so that the clean-up of lapsed grants' rows need not read the keys'.

ALTER TABLE activity ADD COLUMN owner_kind TEXT NOT NULL DEFAULT 'key';

UPDATE activity SET owner_kind = 'grant' WHERE NOT EXISTS (SELECT 1 FROM api_keys WHERE id = owner_id);

CREATE INDEX activity_of_grants ON activity (owner_id) WHERE owner_kind = 'grant';
