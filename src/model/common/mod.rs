//! What every group uses: errors, time, ids, paging, secrets and the security log.

#[macro_use]
pub mod problem;
pub mod brand;
pub mod color;
pub mod tables;
pub mod text;

pub mod cursor;
pub mod ids;
pub mod json;
pub mod language;
pub mod names;
pub mod network;
pub mod party;
pub mod secret;
pub mod security_event;
pub mod time;
pub mod vault;
