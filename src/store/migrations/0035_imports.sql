-- An import that is too large for one transaction. Its records wait in parts until the whole file has been checked.
CREATE TABLE imports (
    id TEXT PRIMARY KEY,
    stream_id BIGINT NOT NULL,
    account_id TEXT NOT NULL,
    replaces BIGINT NOT NULL,
    -- `staging` until every part is there, and then `accepted`, or else `abandoned`.
    state TEXT NOT NULL,
    -- How many it has in all. Until it is accepted, that is an estimate.
    parts BIGINT NOT NULL,
    -- After this, the node that began it is taken for gone.
    leased_until BIGINT NOT NULL
);

CREATE TABLE import_parts (
    import_id TEXT NOT NULL,
    number BIGINT NOT NULL,
    lines TEXT NOT NULL,
    PRIMARY KEY (import_id, number)
);
