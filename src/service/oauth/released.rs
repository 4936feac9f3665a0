//! What the first release exported from `service::oauth`. Programs may use it; the hub itself does not.

pub mod signing {
    pub use crate::service::access::signing_keys::{Keyring, list, published, rotate};
}

pub mod apps {
    pub use crate::service::oauth::registration::*;
}

pub mod authorize {
    pub use crate::service::oauth::authorization::*;
}

pub mod grants {
    pub use crate::service::oauth::consents::*;
}

pub mod inspect {
    pub use crate::service::oauth::introspection::*;
}

pub mod tokens {
    pub use crate::service::oauth::access_tokens::*;
}

pub mod device {
    pub use crate::service::oauth::device_authorization::*;
}
