-- A code's exchange must repeat the redirect URI only if the authorization request named it.

ALTER TABLE authorization_codes ADD COLUMN redirect_uri_named BIGINT NOT NULL DEFAULT 1;
