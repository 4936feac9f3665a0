-- Who chose a webhook's address, and who knows its secret: a key, or a user, who then has an email.
-- until is the end of an old secret's overlap.
CREATE TABLE webhook_holders (
    webhook_id TEXT NOT NULL REFERENCES webhooks (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    holder_id TEXT NOT NULL,
    email TEXT,
    until BIGINT,
    PRIMARY KEY (webhook_id, kind, holder_id)
);

INSERT INTO webhook_holders (webhook_id, kind, holder_id, email)
SELECT id, kind, holder_id, MAX(email) FROM (
    SELECT id, 'address' AS kind, chosen_by AS holder_id, chosen_by_email AS email FROM webhooks
    UNION ALL SELECT id, 'secret', secret_seen_by, secret_seen_by_email FROM webhooks
    UNION ALL SELECT id, 'address', key_id, NULL FROM webhooks
    UNION ALL SELECT webhooks.id, 'address', shown_to, shown_to_email
              FROM webhooks JOIN api_keys ON api_keys.id = key_id
    UNION ALL SELECT webhooks.id, 'address', shown_to, shown_to_email
              FROM webhooks JOIN apps ON apps.id = app_id AND own_grant_id = grant_id
    UNION ALL SELECT id, 'secret', key_id, NULL FROM webhooks WHERE secret_seen_by IS NULL
    UNION ALL SELECT webhooks.id, 'secret', shown_to, shown_to_email
              FROM webhooks JOIN api_keys ON api_keys.id = key_id WHERE secret_seen_by IS NULL
    UNION ALL SELECT webhooks.id, 'secret', shown_to, shown_to_email
              FROM webhooks JOIN apps ON apps.id = app_id AND own_grant_id = grant_id WHERE secret_seen_by IS NULL
) AS known WHERE holder_id IS NOT NULL GROUP BY id, kind, holder_id;

ALTER TABLE webhooks DROP COLUMN chosen_by;
ALTER TABLE webhooks DROP COLUMN chosen_by_email;
ALTER TABLE webhooks DROP COLUMN secret_seen_by;
ALTER TABLE webhooks DROP COLUMN secret_seen_by_email;
ALTER TABLE apps DROP COLUMN shown_to;
ALTER TABLE apps DROP COLUMN shown_to_email;
