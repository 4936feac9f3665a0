//! The settings that the library does not export, so that they can grow without breaking a program.

use std::time::Duration;

use super::{ConfigError, Sources, number};
use crate::model::common::time::DAY;

#[derive(Clone, Debug)]
pub struct Options {
    /// How long a connection may wait for its next request.
    pub(crate) idle_timeout: Duration,
}

impl Options {
    pub(super) fn new(sources: &Sources) -> Result<Self, ConfigError> {
        Ok(Self {
            idle_timeout: seconds(sources, "idle_timeout", DAY)?,
        })
    }
}

fn seconds(sources: &Sources, name: &str, max: i64) -> Result<Duration, ConfigError> {
    let seconds = number(sources, name, 1, max)?;
    Ok(Duration::from_secs(seconds.unsigned_abs()))
}
