-- A user outlives the account that they created, and may have no password.

ALTER TABLE users RENAME COLUMN account_id TO own_account_id;
ALTER INDEX users_by_account RENAME TO users_by_own_account;

ALTER TABLE users
    ALTER COLUMN own_account_id DROP NOT NULL,
    ALTER COLUMN password_hash DROP NOT NULL,
    DROP CONSTRAINT users_account_id_fkey,
    ADD FOREIGN KEY (own_account_id) REFERENCES accounts (id) ON DELETE SET NULL;
