//! What can go wrong in the database, and what the caller is told about it.

use crate::model::common::problem::Problem;

/// Every kind but the last two may pass, so the client is told to try again.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("the database cannot be reached: {0}")]
    Unreachable(String),
    #[error("the database cannot be written, most likely because its disk is full: {0}")]
    Full(String),
    /// Another transaction got there first; the same work may succeed at once.
    #[error("the transaction lost a race: {0}")]
    Contended(String),
    #[error("the caller's earlier statements did not finish in time")]
    Backlog,
    #[error("the database's encoding lacks one of the characters")]
    Unstorable,
    /// A fault of the hub, its settings or its data, which trying again will not mend.
    #[error("{0}")]
    Failed(String),
}

pub type Result<T> = std::result::Result<T, StoreError>;

impl From<StoreError> for Problem {
    fn from(error: StoreError) -> Self {
        let problem = match error {
            StoreError::Failed(_) => return Self::internal(error),
            StoreError::Unstorable => return problem!(InvalidRequest, "error-unstorable"),
            StoreError::Unreachable(_) => problem!(Unavailable, "error-unavailable"),
            StoreError::Full(_) => problem!(Unavailable, "error-disk-full"),
            StoreError::Contended(_) => problem!(Unavailable, "error-contended"),
            StoreError::Backlog => problem!(Unavailable, "error-backlog"),
        };

        problem.because(error).retry_after(1)
    }
}
