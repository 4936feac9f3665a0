//! A browser that has signed in to the dashboard.

use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;

#[derive(Clone, Debug)]
pub struct Session {
    pub hash: SecretHash,
    pub user_id: String,
    /// The password was right, but the session opens nothing until the second factor is too.
    pub awaits_code: bool,
    pub expires_at: Time,
}
