//! A passkey, and the hosts that can have them.

use url::{Host, Url};

use crate::model::common::ids::UserId;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;

#[derive(Clone)]
pub struct Passkey {
    pub id: String,
    pub user_id: UserId,
    pub credential_hash: SecretHash,
    /// It works at no other.
    pub host: String,
    pub name: String,
    /// Its public key and counter, as JSON.
    pub credential: String,
    pub created_at: Time,
    pub used_at: Option<Time>,
}

/// The host to which passkeys are tied. The refusal says why browsers allow none at this address.
pub fn host_of(auth_url: &str) -> Result<String> {
    let url = Url::parse(auth_url).ok();
    let Some(Host::Domain(host)) = url.as_ref().and_then(Url::host) else {
        return Err(problem!(Conflict, "error-passkeys-ip", url = auth_url));
    };

    let is_local = host == "localhost" || host.ends_with(".localhost");
    if !is_local && !auth_url.starts_with("https:") {
        return Err(problem!(Conflict, "error-passkeys-http", url = auth_url));
    }

    Ok(host.to_owned())
}
