//! Keys, signing keys, the revocation log and idempotent replies.

mod admin_keys;
mod idempotency;
mod key_imports;
mod keys;
mod proofs;
mod revocations;
mod signing_keys;

pub use self::idempotency::StoredReply;
pub use self::keys::KeyWithAccount;
pub(super) use self::revocations::KEPT_REVOCATIONS;
pub use self::revocations::LogTail;
