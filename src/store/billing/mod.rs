//! Usage, the request log, and when credentials were last seen.

mod activity;
mod daily;
mod failed_requests;
mod usage;

pub use self::activity::SeenCredential;
pub use self::daily::CredentialTally;
pub use self::usage::AccountMonth;
