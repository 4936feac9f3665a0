//! Where a credential is shown. An access token is good only where it was issued for.

use super::Credential;
use super::origin::{AccessTokenOrigin, Origin};
use crate::model::access::guarded_service::GuardedService;
use crate::model::common::problem::Result;

/// The default is a Bearer token at the API.
#[derive(Default)]
pub(crate) struct Presentation<'a> {
    pub service: Option<&'a GuardedService>,
}

impl Presentation<'_> {
    /// It depends on the request, so its answer is never cached.
    pub(super) fn check(&self, credential: &Credential) -> Result<()> {
        match &credential.origin {
            Origin::AccessToken(token) => self.check_audience(token),
            Origin::Key(_) | Origin::SubscriberToken(_) => Ok(()),
        }
    }

    fn check_audience(&self, token: &AccessTokenOrigin) -> Result<()> {
        match (token.service_url.as_deref(), self.service) {
            (Some(url), Some(service)) if service.has_url(url) => Ok(()),
            (Some(url), _) => Err(problem!(InvalidToken, "error-token-for-service", url = url)),
            (None, Some(service)) if service.require_audience => Err(problem!(
                InvalidToken,
                "error-token-needs-audience",
                url = service.url().as_str()
            )),
            (None, _) => Ok(()),
        }
    }
}
