-- Whether a page of streams has changed is read from the index alone.
DROP INDEX streams_by_account;
CREATE INDEX streams_by_account ON streams (account_id, created_at, id, updated_at);
