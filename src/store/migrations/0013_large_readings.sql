-- The values of a large record, whose own row then holds an empty text. SQLite reads every row of `records` that it
-- passes in a search whole, so a batch written among large rows would keep all other writes waiting.
CREATE TABLE large_readings (
    stream_id BIGINT NOT NULL,
    time BIGINT NOT NULL,
    readings TEXT NOT NULL,
    PRIMARY KEY (stream_id, time)
);
