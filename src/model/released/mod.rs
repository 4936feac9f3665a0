//! The paths that the first release exported. Programs may use them; the hub itself does not.

pub mod account;
pub mod security_event;

pub use super::access::{bearer, jwt, scope, subscriber};
pub use super::common::{cursor, ids, json, language, network, problem, secret, time, vault};
pub use super::metering::{record, report, stream};
pub use super::webhooks::webhook;

pub mod key {
    pub use crate::model::access::key::*;
    pub use crate::model::billing::usage::Activity;
}

pub mod names {
    pub use crate::model::common::names::{
        MAX_NAME, NAME_PATTERN, PROSE_PATTERN, check_key, check_length, check_name, check_password,
        check_prose, check_range, checked_email, name_schema, normal_email,
    };
}

pub mod redirect {
    pub use crate::model::oauth::redirect::*;
}
