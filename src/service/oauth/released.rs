//! What the first release exported from `service::oauth`. Programs may use it; the hub itself does not.

pub mod signing {
    pub use crate::service::access::signing_keys::{Keyring, list, published, rotate};
}
