-- A form that was sent in the last minute, and what it was answered, so that sending it again does nothing more.

CREATE TABLE form_submissions (
    hash TEXT PRIMARY KEY,
    -- NULL while the form is being handled.
    sealed_reply TEXT,
    -- The session that the reply opens, if any. Once that has ended, the form is handled afresh.
    session_hash TEXT REFERENCES sessions (hash) ON DELETE CASCADE,
    expires_at BIGINT NOT NULL
);
CREATE INDEX form_submissions_by_expiry ON form_submissions (expires_at);
CREATE INDEX form_submissions_by_session ON form_submissions (session_hash);
