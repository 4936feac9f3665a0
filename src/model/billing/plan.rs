//! What a month costs.

use super::usage::Usage;

const MILLION: i128 = 1_000_000;
const CURRENCIES_WITHOUT_DECIMALS: &str =
    "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF";
const CURRENCIES_WITH_THREE_DECIMALS: &str = "BHD IQD JOD KWD LYD OMR TND";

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
    /// Whether the publishable key's requests are priced like any others. Anyone can make them.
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
    pub(crate) fn in_whole_units(&self, amount: i64) -> String {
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

fn overage(used: i64, included: u64) -> i128 {
    (i128::from(used) - i128::from(included)).max(0)
}
