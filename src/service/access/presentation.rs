//! Where and how a credential is shown. An access token is good only where it was issued for, and a
//! bound one only with a proof of its key.

use std::net::IpAddr;

use super::origin::{AccessTokenOrigin, Origin};
use super::{Credential, proofs, throttle_visitor};
use crate::model::access::dpop::{BoundToken, Proof, Proved};
use crate::model::access::guarded_service::GuardedService;
use crate::model::common::problem::Result;
use crate::service::Hub;

/// The default is a Bearer token at the API.
#[derive(Default)]
pub struct Presentation<'a> {
    pub service: Option<&'a GuardedService>,
    /// The service's route takes no access token that was issued for the API.
    pub needs_audience: bool,
    /// Set if the scheme was `DPoP`. Boxed, so that every other request's future stays small.
    pub proof: Option<Box<Proof<'a>>>,
}

impl Presentation<'_> {
    /// It depends on the request, so its answer is never cached. The caller must spend the proof
    /// that it returns.
    pub(super) fn check(
        &self,
        hub: &Hub,
        credential: &Credential,
        token: &str,
        address: IpAddr,
    ) -> Result<Option<Proved>> {
        let bound_to = match credential.origin() {
            Origin::AccessToken(origin) => {
                self.check_audience(origin)?;
                origin.dpop_key.as_deref()
            }
            Origin::Key(_) | Origin::SubscriberToken(_) => None,
        };

        match (bound_to, &self.proof) {
            (None, None) => Ok(None),
            (None, Some(_)) => Err(problem!(InvalidToken, "error-token-not-bound")),
            (Some(_), None) => Err(problem!(InvalidToken, "error-token-bound")),
            (Some(key), Some(proof)) => {
                // Before the signature, which is costly. By address, so that a thief who has only the
                // token cannot use up its owner's allowance.
                let rate = credential.holder.terms.rate;
                throttle_visitor(hub, &credential.id, address, rate).check()?;

                let bound = BoundToken { token, key };
                proofs::verify(hub, credential.party(), proof, Some(bound)).map(Some)
            }
        }
    }

    fn check_audience(&self, token: &AccessTokenOrigin) -> Result<()> {
        match (token.service_url.as_deref(), self.service) {
            (Some(url), Some(service)) if service.has_url(url) => Ok(()),
            (Some(url), _) => Err(problem!(InvalidToken, "error-token-for-service", url = url)),
            (None, Some(service)) if self.needs_audience => Err(problem!(
                InvalidToken,
                "error-token-needs-audience",
                url = service.url().as_str()
            )),
            (None, _) => Ok(()),
        }
    }
}
