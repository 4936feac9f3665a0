//! What let a request in, kept so that a long one can be checked again.

use super::{KeptCaller, check_again};
use crate::model::access::scope::Scopes;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::service::Hub;

pub struct Lease {
    pub hub: Hub,
    pub token: Secret,
    pub caller: KeptCaller,
    pub scopes: Scopes,
}

impl Lease {
    /// The check that a new request would get, but it takes nothing from a rate or a quota. While
    /// the credential is cached it does no I/O.
    pub async fn check(&self) -> Result<()> {
        let caller = self.caller.as_caller();
        let principal = check_again(&self.hub, self.token.expose(), caller).await?;
        principal.require_for_service(&self.scopes)
    }
}
