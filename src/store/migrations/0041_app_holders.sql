-- Which member was shown or supplied each way in to an app. until is set once only an overlap, or the tokens that were
-- obtained during one, keep a secret alive.
CREATE TABLE app_holders (
    app_id TEXT NOT NULL REFERENCES apps (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    value TEXT NOT NULL,
    user_id TEXT NOT NULL,
    email TEXT NOT NULL,
    until BIGINT,
    PRIMARY KEY (app_id, kind, value, user_id)
);

INSERT INTO app_holders (app_id, kind, value, user_id, email)
SELECT id, 'secret', secret_hash, shown_to, shown_to_email FROM apps
WHERE shown_to IS NOT NULL AND secret_hash IS NOT NULL AND secret_last_four <> '' AND public_keys IS NULL;

-- Nobody noted who supplied earlier keys, so it may be any member who has changed one of the account's apps.
INSERT INTO app_holders (app_id, kind, value, user_id, email)
SELECT apps.id, 'public_key', '', actor_id, MAX(actor_name)
FROM apps JOIN security_events ON security_events.account_id = apps.account_id
WHERE public_keys IS NOT NULL AND kind IN ('app-created', 'app-updated') AND actor_kind = 'user'
AND actor_id IS NOT NULL AND actor_name IS NOT NULL AND security_events.created_at >= apps.created_at
GROUP BY apps.id, actor_id;
