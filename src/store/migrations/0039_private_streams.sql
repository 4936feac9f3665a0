-- A new stream is private unless it says otherwise, for every account.
ALTER TABLE accounts DROP COLUMN private_by_default;
