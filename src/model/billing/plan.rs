//! What a month costs.

use super::usage::Usage;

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
