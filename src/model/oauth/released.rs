//! What the first release exported from `model::oauth`. Programs may use it; the hub itself does not.

pub use super::app::{App, MAX_APPS};
pub use super::code::{AuthorizationCode, CODE_TTL, check_verifier};
use super::code::{parse_challenge, require_challenge_if_public};
pub use super::device::{
    DEVICE_CODE_TTL, DEVICE_GRANT_TYPE, DEVICE_POLL_INTERVAL, DeviceCode, DeviceStatus,
    generate_user_code,
};
pub use super::grant::{Grant, REFRESH_IDLE_TTL, RefreshToken};
pub use super::parameters::{Parameters, describe};
pub use crate::model::common::names::normal_code;
use crate::model::common::problem::Result;

pub fn check_challenge(challenge: Option<&str>, method: Option<&str>, app: &App) -> Result<()> {
    require_challenge_if_public(parse_challenge(challenge, method)?, app)
}
