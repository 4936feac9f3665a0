-- For an app whose client_id is the address of its metadata. Its row is the last copy that was fetched.
ALTER TABLE apps ADD COLUMN document_url TEXT;
ALTER TABLE apps ADD COLUMN document_stale_at BIGINT NOT NULL DEFAULT 0;
