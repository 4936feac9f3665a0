-- Which of a key's limits the operator set, as a JSON array. A member can only narrow those.
ALTER TABLE api_keys ADD COLUMN operator_limits TEXT NOT NULL DEFAULT '[]';

-- Of an earlier key it is known only whether a member made it, and whether the operator edited one of its account's.
UPDATE api_keys SET operator_limits = '[' || RTRIM(
    CASE WHEN expires_at IS NULL THEN '' ELSE '"expiry",' END
    || CASE WHEN allowed_ips = '' THEN '' ELSE '"addresses",' END
    || CASE WHEN rate_limit IS NULL THEN '' ELSE '"rate",' END, ',') || ']'
WHERE kind = 'restricted' AND revoked_at IS NULL
AND (expires_at IS NOT NULL OR allowed_ips <> '' OR rate_limit IS NOT NULL)
AND (shown_to IS NULL OR account_id IN (
    SELECT account_id FROM security_events WHERE kind = 'key-edited' AND actor_kind = 'operator'
));
