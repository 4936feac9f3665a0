//! An account's connected apps.

use crate::model::access::revocation::Subject;
pub use crate::service::oauth::consents::{Connection, connections, disconnect};

/// Names all of one app's grants for one account in the revocation log.
pub fn connection_id(account_id: &str, app_id: &str) -> String {
    Subject::Connection { account_id, app_id }
        .log_name()
        .into_owned()
}
