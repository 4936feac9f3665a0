-- Deleted records, for as long as the feed log may hold them. Their events up to last_event are skipped.
CREATE TABLE feed_deletions (
    stream_id BIGINT NOT NULL,
    time BIGINT NOT NULL,
    last_event BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (stream_id, time)
) /* sqlite: WITHOUT ROWID */;
CREATE INDEX feed_deletions_by_expiry ON feed_deletions (expires_at);
