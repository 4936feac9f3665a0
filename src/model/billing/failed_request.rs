//! An entry of the request log. It holds no secret, query, header or body.

use crate::model::common::ids::AccountId;
use crate::model::common::language::Language;
use crate::model::common::time::{DAY, Time};

/// For an account's keys and apps, and again for strangers, who must not push the others out.
pub const KEPT_ENTRIES: usize = 1000;
pub const KEPT_SECONDS: i64 = 7 * DAY;
/// The code of a guarded service's own 5xx answer.
pub const SERVICE_ERROR: &str = "service_error";

#[derive(Clone)]
pub struct FailedRequest {
    /// The request's id.
    pub id: String,
    pub account_id: AccountId,
    /// It came with the publishable key, a subscriber token or a dead credential, which the account
    /// cannot take from whoever holds it.
    pub by_stranger: bool,
    /// A key's id or an app's.
    pub key: String,
    pub created_at: Time,
    pub method: String,
    pub path: String,
    pub status: i64,
    pub code: String,
    /// The name of the refusal's message, unless that quotes anything.
    pub reason: Option<String>,
    /// The scope that was lacking.
    pub scope: Option<String>,
    pub address: String,
}

/// Each part that is set must match.
#[derive(Default)]
pub struct Filter<'a> {
    pub id: Option<&'a str>,
    pub key: Option<&'a str>,
    pub code: Option<&'a str>,
}

impl FailedRequest {
    /// What to do about it, as exactly as the entry can say.
    pub fn advice(&self, language: Language) -> String {
        if let Some(scope) = &self.scope {
            let advice = if self.by_stranger {
                text!("advice-scope-public")
            } else {
                text!("advice-scope")
            };
            return advice.with("scope", scope.as_str()).render(language);
        }

        let by_code = format!("advice-{}", self.code);
        let mut candidates = self.reason.iter().chain([&by_code]);
        let known = candidates.find(|key| language.has(key));
        language.message(known.map_or("advice-other", String::as_str))
    }
}
