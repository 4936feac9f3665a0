//! The paths and signatures that the first release exported. Programs may use them; the hub itself
//! does not.

pub mod accounts;
pub mod keys;
pub mod mail;
pub mod passwords;
pub mod security_log;
pub mod sessions;
pub mod two_factor;

pub use super::common::reveals;
pub use super::metering::{live, records, reports, streams};

pub mod idempotency {
    pub use crate::service::access::idempotency::{Idempotency, Reply};
}

pub mod shares {
    pub use crate::service::common::fair_semaphore::{
        FairPermit as Share, FairSemaphore as Shares,
    };
}

pub mod usage {
    pub use crate::service::billing::counters::{UsageCounter as Meter, UsageCounters as Meters};
    pub use crate::service::billing::flush::{Flush, flush};
    pub use crate::service::billing::statements::{Billing, billing, history, plan_of};
}
