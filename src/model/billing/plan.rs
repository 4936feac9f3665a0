//! What a month costs, and what it allows.

use std::num::{NonZeroU32, NonZeroU64};

use super::usage::Usage;

const MILLION: i128 = 1_000_000;
const BYTES_PER_MEGABYTE: u64 = 1_000_000;
const CURRENCIES_WITHOUT_DECIMALS: &str =
    "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF";
const CURRENCIES_WITH_THREE_DECIMALS: &str = "BHD IQD JOD KWD LYD OMR TND";

/// Prices are in minor units. A limit that is `None` does not apply.
#[derive(Debug, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Plan {
    #[serde(skip)]
    pub name: String,
    pub currency: String,
    pub monthly_fee: u32,
    pub included_requests: u64,
    pub included_records: u64,
    pub per_million_requests: u32,
    pub per_million_records: u32,
    /// Whether the publishable key's requests are priced like any others. Anyone can make them.
    pub charge_publishable: bool,
    /// Requests a second.
    pub rate_limit: Option<NonZeroU32>,
    /// Requests in a calendar month.
    pub max_requests: Option<u64>,
    pub max_storage_mb: Option<NonZeroU64>,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            name: "free".into(),
            currency: "USD".into(),
            monthly_fee: 0,
            included_requests: 0,
            included_records: 0,
            per_million_requests: 0,
            per_million_records: 0,
            charge_publishable: false,
            rate_limit: None,
            max_requests: None,
            max_storage_mb: None,
        }
    }
}

impl Plan {
    pub fn limits_requests(&self) -> bool {
        self.rate_limit.is_some() || self.max_requests.is_some()
    }

    pub fn quota(&self) -> Option<i64> {
        self.max_requests.map(saturated)
    }

    pub fn storage_bytes(&self) -> Option<i64> {
        let megabytes = self.max_storage_mb?.get();
        Some(saturated(megabytes.saturating_mul(BYTES_PER_MEGABYTE)))
    }

    /// How many digits of the currency are its minor units, by ISO 4217.
    pub fn decimal_places(&self) -> u8 {
        let is_among = |codes: &str| codes.split(' ').any(|code| code == self.currency);

        if is_among(CURRENCIES_WITHOUT_DECIMALS) {
            0
        } else if is_among(CURRENCIES_WITH_THREE_DECIMALS) {
            3
        } else {
            2
        }
    }

    /// Such as `19.00`, for 1900 cents.
    pub fn in_whole_units(&self, amount: i64) -> String {
        let places = self.decimal_places();
        if places == 0 {
            return amount.to_string();
        }

        let unit = 10_i64.pow(places.into());
        format!(
            "{}.{:0places$}",
            amount / unit,
            amount % unit,
            places = places.into()
        )
    }

    /// The fee plus usage beyond what is included, rounded down once.
    pub fn amount(&self, usage: Usage) -> i64 {
        let mut requests = usage.requests;
        if self.charge_publishable {
            requests += usage.publishable_requests;
        }

        let extra_requests = overage(requests, self.included_requests);
        let extra_records = overage(usage.records, self.included_records);
        let millionths = extra_requests * i128::from(self.per_million_requests)
            + extra_records * i128::from(self.per_million_records);

        let total = i128::from(self.monthly_fee) + millionths / MILLION;
        total.try_into().unwrap_or(i64::MAX)
    }
}

fn saturated(number: u64) -> i64 {
    number.try_into().unwrap_or(i64::MAX)
}

fn overage(used: i64, included: u64) -> i128 {
    (i128::from(used) - i128::from(included)).max(0)
}
