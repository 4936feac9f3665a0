//! The settings that the library does not export, so that they can grow without breaking a program.

use std::time::Duration;

use super::{ConfigError, Sources, number, sso, switch};
use crate::model::common::time::DAY;
use crate::model::identity::provider::Provider;

#[derive(Clone, Debug)]
pub struct Options {
    /// How long a connection may wait for its next request.
    pub(crate) idle_timeout: Duration,
    pub(crate) password_sign_in: bool,
    pub(crate) providers: Vec<Provider>,
}

impl Options {
    pub(super) fn new(sources: &Sources) -> Result<Self, ConfigError> {
        Ok(Self {
            idle_timeout: seconds(sources, "idle_timeout", DAY)?,
            password_sign_in: switch(sources, "password_sign_in", "on", "off")?,
            providers: sso::providers(sources)?,
        })
    }
}

fn seconds(sources: &Sources, name: &str, max: i64) -> Result<Duration, ConfigError> {
    let seconds = number(sources, name, 1, max)?;
    Ok(Duration::from_secs(seconds.unsigned_abs()))
}
