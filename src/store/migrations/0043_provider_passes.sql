-- made_user: the user came to be by this link. passed_at: when the provider last vouched for them.
ALTER TABLE provider_links ADD COLUMN made_user BIGINT NOT NULL DEFAULT 0;
ALTER TABLE provider_links ADD COLUMN passed_at BIGINT NOT NULL DEFAULT 0;

-- Anybody else had signed in before they linked it.
UPDATE provider_links SET made_user = 1 WHERE id NOT IN (
    SELECT links.id FROM provider_links AS links JOIN security_events ON actor_id = links.user_id
    WHERE kind = 'signed-in' AND security_events.created_at < links.created_at
);

UPDATE provider_links SET passed_at = COALESCE(
    (SELECT MAX(signed_in_at) FROM sessions
     WHERE sessions.user_id = provider_links.user_id AND opened_with = provider_links.id),
    created_at
);
