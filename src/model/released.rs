//! The paths that the first release exported. Programs may use them; the hub itself does not.

pub use super::access::{bearer, jwt, key, scope, subscriber};
pub use super::common::{
    cursor, ids, json, language, names, network, problem, secret, security_event, time, vault,
};
pub use super::identity::account;
pub use super::metering::{record, report, stream};
pub use super::webhooks::webhook;

pub mod redirect {
    pub use crate::model::oauth::redirect::*;
}
