-- The security log says who acted.

ALTER TABLE security_events ADD COLUMN actor_kind TEXT NOT NULL DEFAULT 'visitor';
ALTER TABLE security_events ADD COLUMN actor_id TEXT;
ALTER TABLE security_events ADD COLUMN actor_name TEXT;
ALTER TABLE security_events ADD COLUMN actor_role TEXT;

-- For existing entries that follows from their kind and address, since each account had one user.

UPDATE security_events SET actor_kind = 'operator' WHERE address IS NULL;

UPDATE security_events SET actor_kind = 'system' WHERE kind IN ('code-reused', 'refresh-token-reused');

UPDATE security_events SET actor_kind = 'credential', actor_name = detail WHERE kind = 'grant-revoked';

UPDATE security_events SET actor_kind = 'user', actor_id = users.id, actor_name = users.email
FROM users WHERE users.own_account_id = security_events.account_id AND actor_kind = 'visitor';
