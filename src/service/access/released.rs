//! What the first release exported from `service::access`. Programs may use it; the hub itself does
//! not.

pub mod rate {
    pub use crate::service::common::rate::{Allowance, Limiter};
}
