-- One text for SQLite and PostgreSQL. Times are microseconds since 1970, flags are 0 or 1, hashes are hex.

CREATE TABLE master_key_check (
    id BIGINT PRIMARY KEY CHECK (id = 1),
    tag TEXT NOT NULL
);

CREATE TABLE revocation_counter (
    id BIGINT PRIMARY KEY CHECK (id = 1),
    latest BIGINT NOT NULL
);
INSERT INTO revocation_counter (id, latest) VALUES (1, 0);

CREATE TABLE revocations (
    number BIGINT PRIMARY KEY,
    subjects TEXT NOT NULL
);

CREATE TABLE signing_keys (
    kid TEXT PRIMARY KEY,
    modulus TEXT NOT NULL,
    exponent TEXT NOT NULL,
    sealed_private_key TEXT,
    created_at BIGINT NOT NULL,
    superseded_at BIGINT,
    retired_at BIGINT
);

CREATE TABLE accounts (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    plan TEXT,
    granted_scopes TEXT NOT NULL,
    private_by_default BIGINT NOT NULL,
    disabled BIGINT NOT NULL,
    stream_count BIGINT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE users (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    email TEXT NOT NULL UNIQUE,
    email_confirmed BIGINT NOT NULL,
    password_hash TEXT NOT NULL,
    sealed_totp_secret TEXT,
    totp_step BIGINT NOT NULL
);
CREATE INDEX users_by_account ON users (account_id);

CREATE TABLE sessions (
    hash TEXT PRIMARY KEY,
    user_id TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    awaits_code BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX sessions_by_user ON sessions (user_id);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

CREATE TABLE reveals (
    session_hash TEXT NOT NULL REFERENCES sessions (hash) ON DELETE CASCADE,
    slot TEXT NOT NULL,
    sealed TEXT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (session_hash, slot)
);

CREATE TABLE recovery_codes (
    user_id TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    hash TEXT NOT NULL,
    PRIMARY KEY (user_id, hash)
);

CREATE TABLE mail_tokens (
    hash TEXT PRIMARY KEY,
    user_id TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    purpose TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX mail_tokens_by_user ON mail_tokens (user_id);

CREATE TABLE throttles (
    bucket TEXT PRIMARY KEY,
    attempts BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);

CREATE TABLE security_events (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    detail TEXT NOT NULL,
    address TEXT,
    created_at BIGINT NOT NULL
);
CREATE INDEX security_events_by_account ON security_events (account_id, created_at, id);

CREATE TABLE api_keys (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE,
    last_four TEXT NOT NULL,
    publishable_text TEXT,
    scopes TEXT NOT NULL,
    allowed_ips TEXT NOT NULL,
    allowed_origins TEXT NOT NULL,
    rate_limit BIGINT,
    created_at BIGINT NOT NULL,
    expires_at BIGINT,
    retires_at BIGINT,
    revoked_at BIGINT
);
CREATE INDEX api_keys_by_account ON api_keys (account_id, created_at);
CREATE INDEX api_keys_ended ON api_keys (account_id) WHERE COALESCE(revoked_at, retires_at) IS NOT NULL;
CREATE INDEX api_keys_unrevoked ON api_keys (account_id, kind, created_at, id) WHERE revoked_at IS NULL;

-- Apart from the keys and grants, so that recording a use never holds up a revocation.
CREATE TABLE activity (
    owner_id TEXT PRIMARY KEY,
    used_at BIGINT NOT NULL,
    tried_at BIGINT NOT NULL
) /* sqlite: WITHOUT ROWID */;

CREATE TABLE monthly_usage (
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    month TEXT NOT NULL,
    requests BIGINT NOT NULL,
    records BIGINT NOT NULL,
    publishable_requests BIGINT NOT NULL,
    PRIMARY KEY (account_id, month)
);

CREATE TABLE apps (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    redirect_uris TEXT NOT NULL,
    secret_hash TEXT,
    secret_last_four TEXT NOT NULL,
    rotate_refresh BIGINT NOT NULL,
    allow_device BIGINT NOT NULL,
    made_by_operator BIGINT NOT NULL DEFAULT 0,
    own_grant_id TEXT,
    created_at BIGINT NOT NULL
);
CREATE INDEX apps_by_account ON apps (account_id);

CREATE TABLE grants (
    id TEXT PRIMARY KEY,
    app_id TEXT NOT NULL REFERENCES apps (id) ON DELETE CASCADE,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    scopes TEXT NOT NULL,
    generation BIGINT NOT NULL,
    rotated_at BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT
);
CREATE INDEX grants_by_account ON grants (account_id, app_id);
CREATE INDEX grants_by_app ON grants (app_id);
CREATE INDEX grants_by_expiry ON grants (expires_at);

-- Replaced tokens stay, so that the reuse of any of them is noticed.
CREATE TABLE refresh_tokens (
    hash TEXT PRIMARY KEY,
    grant_id TEXT NOT NULL REFERENCES grants (id) ON DELETE CASCADE,
    generation BIGINT NOT NULL,
    expires_at BIGINT
);
CREATE INDEX refresh_tokens_by_grant ON refresh_tokens (grant_id);
CREATE INDEX refresh_tokens_by_expiry ON refresh_tokens (expires_at);

CREATE TABLE authorization_codes (
    hash TEXT PRIMARY KEY,
    app_id TEXT NOT NULL REFERENCES apps (id) ON DELETE CASCADE,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    scopes TEXT NOT NULL,
    redirect_uri TEXT NOT NULL,
    challenge TEXT,
    expires_at BIGINT NOT NULL,
    grant_id TEXT
);

CREATE TABLE device_codes (
    hash TEXT PRIMARY KEY,
    user_code_hash TEXT NOT NULL UNIQUE,
    app_id TEXT NOT NULL REFERENCES apps (id) ON DELETE CASCADE,
    account_id TEXT REFERENCES accounts (id) ON DELETE CASCADE,
    scopes TEXT NOT NULL,
    status TEXT NOT NULL,
    poll_interval BIGINT NOT NULL,
    polled_at BIGINT,
    expires_at BIGINT NOT NULL
);

CREATE TABLE revoked_tokens (
    jti TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
);

CREATE TABLE streams (
    id BIGINT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    description TEXT,
    timezone TEXT NOT NULL,
    private BIGINT NOT NULL,
    metadata TEXT NOT NULL,
    fields TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    -- The number of the last feed event, and the latest time of any record.
    last_event BIGINT NOT NULL DEFAULT 0,
    newest_time BIGINT NOT NULL DEFAULT -1
);
CREATE INDEX streams_by_account ON streams (account_id, created_at, id);
CREATE INDEX streams_public ON streams (account_id, created_at, id) WHERE private = 0;

-- The five tables below have no foreign key: a deleted stream's rows go in small steps, not under one long lock.
CREATE TABLE discarded_streams (
    id BIGINT PRIMARY KEY
);

CREATE TABLE records (
    stream_id BIGINT NOT NULL,
    time BIGINT NOT NULL,
    draft BIGINT NOT NULL,
    readings TEXT NOT NULL,
    PRIMARY KEY (stream_id, time)
) /* sqlite: WITHOUT ROWID */;

-- The range of each counter's published readings in each UTC day. The empty name stands for any record.
CREATE TABLE value_days (
    stream_id BIGINT NOT NULL,
    name TEXT NOT NULL,
    day BIGINT NOT NULL,
    low DOUBLE PRECISION NOT NULL,
    high DOUBLE PRECISION NOT NULL,
    revision BIGINT NOT NULL,
    PRIMARY KEY (stream_id, name, day)
) /* sqlite: WITHOUT ROWID */;

-- Counters declared after records were written: value_days may lack their days up to last_day.
CREATE TABLE unindexed_counters (
    stream_id BIGINT NOT NULL,
    name TEXT NOT NULL,
    last_day BIGINT NOT NULL,
    declared_at BIGINT NOT NULL,
    PRIMARY KEY (stream_id, name)
);

-- A cache: a row counts only while its stamp matches the stream and the revisions in value_days.
CREATE TABLE day_summaries (
    stream_id BIGINT NOT NULL,
    start BIGINT NOT NULL,
    stamp TEXT NOT NULL,
    summary TEXT NOT NULL,
    PRIMARY KEY (stream_id, start)
);

CREATE TABLE feed_batches (
    stream_id BIGINT NOT NULL,
    last_event BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    lines TEXT NOT NULL,
    PRIMARY KEY (stream_id, last_event)
);
CREATE INDEX feed_batches_by_expiry ON feed_batches (expires_at);

CREATE TABLE webhooks (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    url TEXT NOT NULL,
    events TEXT NOT NULL,
    status TEXT NOT NULL,
    sealed_secret TEXT NOT NULL,
    key_id TEXT,
    grant_id TEXT REFERENCES grants (id) ON DELETE CASCADE,
    app_id TEXT,
    reads_streams BIGINT NOT NULL,
    reads_records BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    lease_holder TEXT,
    leased_until BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX webhooks_by_account ON webhooks (account_id);
CREATE INDEX webhooks_by_grant ON webhooks (grant_id);

-- Outlives its webhook until the deliveries are purged in steps: a cascade through them all would stall a revocation.
CREATE TABLE delivery_queues (
    webhook_id TEXT PRIMARY KEY
);

CREATE TABLE deliveries (
    id TEXT PRIMARY KEY,
    webhook_id TEXT NOT NULL,
    event TEXT NOT NULL,
    status TEXT NOT NULL,
    attempts BIGINT NOT NULL,
    response_status BIGINT,
    error TEXT,
    created_at BIGINT NOT NULL,
    last_attempt_at BIGINT,
    next_attempt_at BIGINT,
    body TEXT NOT NULL
);
CREATE INDEX deliveries_by_webhook ON deliveries (webhook_id, created_at, id);
CREATE INDEX deliveries_due ON deliveries (webhook_id, next_attempt_at) WHERE next_attempt_at IS NOT NULL;
CREATE INDEX deliveries_by_age ON deliveries (created_at);

CREATE TABLE idempotent_replies (
    hash TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    fingerprint TEXT NOT NULL,
    created BIGINT NOT NULL,
    sealed_body TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX idempotent_replies_by_account ON idempotent_replies (account_id);
CREATE INDEX idempotent_replies_by_expiry ON idempotent_replies (expires_at);
