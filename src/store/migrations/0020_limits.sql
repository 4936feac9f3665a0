-- Those of `requests` that came with a subscriber token. They are priced alike, but limited apart.
ALTER TABLE monthly_usage ADD COLUMN subscriber_requests BIGINT NOT NULL DEFAULT 0;

-- `credential_id` is a key's id or an app's. There is no foreign key, so that a deleted account fails no flush.
CREATE TABLE daily_usage (
    account_id TEXT NOT NULL,
    day BIGINT NOT NULL,
    credential_id TEXT NOT NULL,
    requests BIGINT NOT NULL,
    refused BIGINT NOT NULL,
    PRIMARY KEY (account_id, day, credential_id)
) /* sqlite: WITHOUT ROWID */;
CREATE INDEX daily_usage_by_day ON daily_usage (day);

-- The plan with which an account began a month in which it was given another. It prices the months before.
CREATE TABLE earlier_plans (
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    month TEXT NOT NULL,
    plan TEXT NOT NULL,
    PRIMARY KEY (account_id, month)
);

-- What a stream's records count against its plan: their values, and 32 bytes each.
ALTER TABLE streams ADD COLUMN stored_bytes BIGINT NOT NULL DEFAULT 0;

UPDATE streams SET stored_bytes =
    (SELECT COALESCE(SUM(octet_length(readings) + 32), 0) FROM records WHERE stream_id = streams.id)
    + (SELECT COALESCE(SUM(octet_length(readings)), 0) FROM large_readings WHERE stream_id = streams.id);
