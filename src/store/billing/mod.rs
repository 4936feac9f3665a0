//! Usage, and when credentials were last seen.

mod activity;
mod daily;
mod usage;

pub use self::activity::SeenCredential;
pub use self::daily::CredentialTally;
pub use self::usage::AccountMonth;
