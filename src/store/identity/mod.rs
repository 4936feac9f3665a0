//! Accounts, users, memberships and sessions.

mod accounts;
mod addresses;
mod invitations;
mod memberships;
mod passkeys;
mod portal;
mod provider_links;
mod sessions;
mod shown;
mod users;
