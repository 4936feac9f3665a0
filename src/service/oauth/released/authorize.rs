//! The authorization request.

use crate::model::common::network::UNKNOWN_ADDRESS;
use crate::model::common::problem::Result;
use crate::model::identity::account::Account;
use crate::model::oauth::authorization_request::{AuthorizationRequest, Channel, ReplyTo};
use crate::model::oauth::grant::Consenter;
use crate::model::oauth::parameters::Parameters;
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::identity::accounts;
pub use crate::service::oauth::authorization::{CheckedRequest as Request, Destination};
use crate::service::oauth::scopes;

pub async fn destination(hub: &Hub, parameters: &Parameters) -> Result<Destination> {
    Destination::find(hub, ReplyTo::parse(parameters)?, UNKNOWN_ADDRESS).await
}

impl Destination {
    /// The rest of the request. Its errors go to [`Destination::refuse`].
    pub fn request(
        &self,
        hub: &Hub,
        parameters: &Parameters,
        account: &Account,
    ) -> Result<Request> {
        let request = self.check(
            hub,
            AuthorizationRequest::parse(parameters)?,
            Channel::Browser,
        )?;
        scopes::check_held(hub, account, &request.scopes)?;

        Ok(request)
    }

    /// Where to send the browser, with a new code. The consent is taken as the first owner's.
    pub async fn allow(
        &self,
        hub: &Hub,
        source: Source,
        account_id: &str,
        request: Request,
    ) -> Result<String> {
        let owner = accounts::get(hub, account_id).await?.owner;
        let consenter = Consenter {
            account_id,
            user_id: &owner.id,
            authentication: None,
        };

        self.approve(hub, &source.into(), consenter, &request).await
    }
}
