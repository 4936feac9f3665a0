-- OpenID Connect's scopes stay apart from the API's, so that neither turns into the other when the
-- operator adds or removes a scope of the same name. `authentication` is when and how the user signed in.
ALTER TABLE grants ADD COLUMN identity_scopes TEXT NOT NULL DEFAULT '';
ALTER TABLE grants ADD COLUMN authentication TEXT;

ALTER TABLE authorization_codes ADD COLUMN identity_scopes TEXT NOT NULL DEFAULT '';
ALTER TABLE authorization_codes ADD COLUMN authentication TEXT;

ALTER TABLE device_codes ADD COLUMN identity_scopes TEXT NOT NULL DEFAULT '';
ALTER TABLE device_codes ADD COLUMN authentication TEXT;

ALTER TABLE authorization_codes ADD COLUMN nonce TEXT;
