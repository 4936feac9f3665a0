//! Usage, and when credentials were last seen.

mod activity;
mod usage;

pub use self::activity::SeenCredential;
