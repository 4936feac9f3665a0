//! An account owns keys and data.

use crate::model::access::scope::Scopes;
use crate::model::common::time::Time;

#[derive(Clone, Debug)]
pub struct Account {
    pub id: String,
    pub name: String,
    /// `None` is the operator's default plan.
    pub plan: Option<String>,
    pub granted_scopes: Scopes,
    pub private_by_default: bool,
    pub disabled: bool,
    pub stream_count: i64,
    pub created_at: Time,
}
