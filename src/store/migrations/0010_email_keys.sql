-- `email_key` is the same for every spelling of an address. The hub itself then works out the keys that SQL cannot.

ALTER TABLE users ADD COLUMN email_key TEXT;
UPDATE users SET email_key = email;
CREATE UNIQUE INDEX users_by_email_key ON users (email_key);
