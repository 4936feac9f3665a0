-- An event's body is stored once, however many webhooks get it. Earlier deliveries keep theirs in `body`.

CREATE TABLE event_bodies (
    id TEXT PRIMARY KEY,
    created_at BIGINT NOT NULL,
    json TEXT NOT NULL
);
CREATE INDEX event_bodies_by_age ON event_bodies (created_at);

ALTER TABLE deliveries ADD COLUMN body_id TEXT;
CREATE INDEX deliveries_by_body ON deliveries (body_id) WHERE body_id IS NOT NULL;
