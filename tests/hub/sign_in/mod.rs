//! Signing up and signing in, and the sessions that follow.

mod forgery;
mod sessions;
mod sign_up;
mod spellings;
mod throttling;

const CHANGE_PASSWORD: &str = "/dashboard/settings/account/password";
