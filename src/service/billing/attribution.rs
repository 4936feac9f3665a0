//! Whose request this is. The door finds out deep inside a handler, and the edge logs it.

use std::cell::Cell;
use std::sync::Arc;

use super::counters::UsageCounter;
use crate::model::common::ids::AccountId;

tokio::task_local! {
    static FOUND: Cell<Option<Attribution>>;
}

/// The credential that a request came with, alive or not.
#[derive(Clone)]
pub struct Attribution {
    pub counter: Arc<UsageCounter>,
    /// The publishable key, a subscriber token or an ended access token.
    pub by_stranger: bool,
}

impl Attribution {
    pub fn account_id(&self) -> &AccountId {
        &self.counter.account.account_id
    }

    /// A key's id or a grant's.
    pub fn credential_id(&self) -> &str {
        &self.counter.owner_id
    }
}

/// Runs the handling of one request, in which [`note`] and [`take`] work.
pub fn scope<F: Future>(handling: F) -> impl Future<Output = F::Output> {
    FOUND.scope(Cell::new(None), handling)
}

/// Outside a request it does nothing.
pub fn note(attribution: Attribution) {
    let _ = FOUND.try_with(|found| found.set(Some(attribution)));
}

pub fn take() -> Option<Attribution> {
    FOUND.try_with(Cell::take).ok().flatten()
}
