//! Usage, the plans that price and limit it, and the request log. Requests are counted in memory
//! and written in batches.

pub(crate) mod account_counter;
pub(crate) mod attribution;
pub(crate) mod counters;
pub(crate) mod daily;
pub(crate) mod flush;
pub(crate) mod request_log;
pub(crate) mod statements;
mod sweep;
pub(crate) mod synchronisation;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicI64;

use parking_lot::Mutex;

use self::account_counter::AccountCounter;
use self::counters::UsageCounters;
use crate::config::Config;
use crate::model::billing::limits::Limits;
use crate::model::common::problem::Result;
use crate::model::identity::account::Account;
use crate::service::Hub;

/// What a check needs of a plan.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct PlanTerms {
    pub name: String,
    pub limits: Limits,
}

/// This group's part of the hub.
pub(super) struct State {
    plans: BTreeMap<String, Arc<PlanTerms>>,
    counters: UsageCounters,
    request_log: request_log::State,
    /// The days before it have had their excess rows folded.
    next_day_to_fold: AtomicI64,
    /// The limited accounts that have made requests lately.
    watched: Mutex<Vec<Arc<AccountCounter>>>,
    /// Those of them that have only just come to be watched.
    woken: Mutex<Vec<Arc<AccountCounter>>>,
    /// Held while credentials' counts are being written, so that no two flushes write the same ones.
    flushing: tokio::sync::Mutex<()>,
    /// The same for accounts' counts. Apart, so that a long flush does not hold up the limits.
    writing_requests: tokio::sync::Mutex<()>,
}

impl State {
    pub fn new(config: &Config) -> Self {
        let plans = config.plans.keys().map(|name| {
            let limits = config.options.limits.get(name).copied().unwrap_or_default();
            (
                name.clone(),
                Arc::new(PlanTerms {
                    name: name.clone(),
                    limits,
                }),
            )
        });

        Self {
            plans: plans.collect(),
            counters: UsageCounters::default(),
            request_log: request_log::State::default(),
            next_day_to_fold: AtomicI64::new(0),
            watched: Mutex::default(),
            woken: Mutex::default(),
            flushing: tokio::sync::Mutex::default(),
            writing_requests: tokio::sync::Mutex::default(),
        }
    }
}

pub(crate) fn terms_of<'a>(hub: &'a Hub, account: &Account) -> Result<&'a Arc<PlanTerms>> {
    let (name, _) = statements::plan_of(hub, account)?;
    Ok(&hub.billing.plans[name])
}
