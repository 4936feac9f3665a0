//! An account owns keys and data; a user is a person who signs in to one.

use crate::model::access::scope::Scopes;
use crate::model::common::secret::SecretHash;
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

#[derive(Clone)]
pub struct User {
    pub id: String,
    pub account_id: String,
    pub email: String,
    pub email_confirmed: bool,
    pub password_hash: String,
    pub sealed_totp_secret: Option<String>,
    /// A code from this step or an earlier one has been used.
    pub totp_step: i64,
}

#[derive(Clone, Debug)]
pub struct Session {
    pub hash: SecretHash,
    pub user_id: String,
    /// The password was right, but the session opens nothing until the second factor is too.
    pub awaits_code: bool,
    pub expires_at: Time,
}

crate::model::named_enum!(MailPurpose { ResetPassword = "reset_password", ConfirmEmail = "confirm_email" });

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
pub struct Usage {
    /// Accepted requests, apart from the publishable key's.
    pub requests: i64,
    /// Records stored, not counting duplicates.
    pub records: i64,
    /// Requests with the publishable key or its subscriber tokens. Free unless the plan says otherwise.
    pub publishable_requests: i64,
}

/// Prices are in minor units.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Plan {
    pub currency: String,
    pub monthly_fee: u32,
    pub included_requests: u64,
    pub included_records: u64,
    pub per_million_requests: u32,
    pub per_million_records: u32,
    pub charge_publishable: bool,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            currency: "USD".into(),
            monthly_fee: 0,
            included_requests: 0,
            included_records: 0,
            per_million_requests: 0,
            per_million_records: 0,
            charge_publishable: false,
        }
    }
}

impl Plan {
    /// How many digits of the currency are its minor units, by ISO 4217.
    pub fn decimal_places(&self) -> u8 {
        let among = |codes: &str| codes.split(' ').any(|code| code == self.currency);
        if among("BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF") {
            0
        } else if among("BHD IQD JOD KWD LYD OMR TND") {
            3
        } else {
            2
        }
    }

    /// The fee plus usage beyond what is included, rounded down once.
    pub fn amount(&self, usage: Usage) -> i64 {
        let beyond = |used: i64, included: u64| (i128::from(used) - i128::from(included)).max(0);
        let requests = usage.requests
            + if self.charge_publishable {
                usage.publishable_requests
            } else {
                0
            };
        let millionths = beyond(requests, self.included_requests)
            * i128::from(self.per_million_requests)
            + beyond(usage.records, self.included_records) * i128::from(self.per_million_records);
        (i128::from(self.monthly_fee) + millionths / 1_000_000)
            .try_into()
            .unwrap_or(i64::MAX)
    }
}
