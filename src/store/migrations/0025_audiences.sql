-- Where the tokens work: a service's address, 'api', or nothing if the app named no resource.
ALTER TABLE grants ADD COLUMN audience TEXT NOT NULL DEFAULT '';
ALTER TABLE authorization_codes ADD COLUMN audience TEXT NOT NULL DEFAULT '';
ALTER TABLE device_codes ADD COLUMN audience TEXT NOT NULL DEFAULT '';
