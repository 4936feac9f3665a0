//! How many feeds may be open. Each holds a socket for as long as its reader likes.

use std::net::IpAddr;

use tokio::sync::OwnedSemaphorePermit;

use crate::model::common::ids::AccountId;
use crate::model::common::language::Text;
use crate::model::common::network::may_be_a_proxy;
use crate::model::common::problem::{Code, Problem, Result};
use crate::runtime::fair_semaphore::{Exhausted, FairPermit, FairSemaphore, WithReserve};
use crate::runtime::keyed_semaphore::KeyedSemaphore;
use crate::service::common::sockets::SocketLimits;

const RETRY_SECONDS: u32 = 10;
const RESERVED_PER_ACCOUNT: usize = 4;

pub(super) struct Places {
    limits: SocketLimits,
    accounts: WithReserve,
    viewers: KeyedSemaphore<AccountId>,
    visitors: KeyedSemaphore<IpAddr>,
}

/// Given back when it is dropped.
pub(super) struct Place {
    _account: FairPermit,
    _viewers: Option<OwnedSemaphorePermit>,
    _visitor: Option<OwnedSemaphorePermit>,
}

impl Places {
    pub fn new(limits: SocketLimits) -> Self {
        let reserve = limits.feeds / 10;

        Self {
            accounts: WithReserve {
                main: FairSemaphore::new(limits.feeds - reserve, limits.feeds_per_account),
                reserve: FairSemaphore::new(reserve, RESERVED_PER_ACCOUNT),
            },
            viewers: KeyedSemaphore::new(limits.feeds_of_viewers),
            visitors: KeyedSemaphore::new(limits.feeds_per_visitor),
            limits,
        }
    }

    /// `viewer` is the address of a reader who has a publishable key or a subscriber token.
    pub fn take(&self, account_id: &AccountId, viewer: Option<IpAddr>) -> Result<Place> {
        let limits = &self.limits;

        let mut of_visitor = None;
        if let Some(visitor) = viewer
            && !may_be_a_proxy(visitor)
        {
            let permit = self.visitors.try_take(&visitor, 1);
            let full = || refusal(text!("error-limit-feeds-visitor"), limits.feeds_per_visitor);
            of_visitor = Some(permit.ok_or_else(full)?);
        }

        let mut of_viewers = None;
        if viewer.is_some() {
            let permit = self.viewers.try_take(account_id, 1);
            let full = || refusal(text!("error-limit-feeds-viewers"), limits.feeds_of_viewers);
            of_viewers = Some(permit.ok_or_else(full)?);
        }

        let of_account = self
            .accounts
            .try_take(account_id, 1)
            .map_err(|limit| match limit {
                Exhausted::Own => {
                    refusal(text!("error-limit-feeds-account"), limits.feeds_per_account)
                }
                Exhausted::Total => refusal(text!("error-limit-feeds-node"), limits.feeds),
            })?;

        Ok(Place {
            _account: of_account,
            _viewers: of_viewers,
            _visitor: of_visitor,
        })
    }
}

fn refusal(text: Text, max: usize) -> Problem {
    Problem::new(Code::RateLimited, text.with("max", max)).retry_after(RETRY_SECONDS)
}
