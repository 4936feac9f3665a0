-- The admin key that made a link, so that revoking the key ends the link.
ALTER TABLE invitations ADD COLUMN admin_key_id TEXT;
ALTER TABLE portal_visits ADD COLUMN admin_key_id TEXT;
