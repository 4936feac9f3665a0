-- Counts the changes of a webhook's address. A delivery goes only to the one that it was queued for.
ALTER TABLE webhooks ADD COLUMN address_number BIGINT NOT NULL DEFAULT 0;
ALTER TABLE deliveries ADD COLUMN address_number BIGINT NOT NULL DEFAULT 0;

-- When its present creator took it over.
ALTER TABLE webhooks ADD COLUMN changed_at BIGINT;
-- The key that last enabled it. It ends with that one too.
ALTER TABLE webhooks ADD COLUMN enabling_key_id TEXT;
ALTER TABLE webhooks ADD COLUMN failing_since BIGINT;
ALTER TABLE webhooks ADD COLUMN sealed_old_secret TEXT;
ALTER TABLE webhooks ADD COLUMN old_secret_until BIGINT;

-- The member who chose its address in the dashboard, and the one who was shown its secret there.
ALTER TABLE webhooks ADD COLUMN chosen_by TEXT;
ALTER TABLE webhooks ADD COLUMN chosen_by_email TEXT;
ALTER TABLE webhooks ADD COLUMN secret_seen_by TEXT;
ALTER TABLE webhooks ADD COLUMN secret_seen_by_email TEXT;

-- The start of the last answer. A receiver may put anything there.
ALTER TABLE deliveries ADD COLUMN sealed_response TEXT;
