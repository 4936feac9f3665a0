//! Taking a request to the door, and the types with which a handler states what it needs.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::net::IpAddr;

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;

use crate::http::edge::credential::{admit, bearer_or_dpop_token, caller};
use crate::http::edge::{ClientAddress, Surface, dpop};
use crate::http::rest::guard::{Admission, Guard, Need, admitted};
use crate::model::access::scope::Scope;
use crate::model::common::ids::AppId;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{SUBSCRIBER_TOKEN, Secret};
use crate::model::identity::actor::Actor;
use crate::model::oauth::parameters::Parameters;
use crate::runtime::rate::Allowance;
use crate::service::Hub;
use crate::service::access::Principal;
use crate::service::access::presentation::Presentation;
use crate::service::common::shares::Requester;
use crate::service::metering::live::Pass;

/// A [`Need`] as a type, so that a handler's signature can state it.
pub trait Requirement: Send + Sync + 'static {
    const NEED: Need;
}

pub struct AnyCredential;

impl Requirement for AnyCredential {
    const NEED: Need = Need::AnyCredential;
}

pub struct FeedReader;

impl Requirement for FeedReader {
    const NEED: Need = Need::Feed;
}

/// A meter's own key, which can only write, must not be able to erase its history.
pub struct RecordEraser;

impl Requirement for RecordEraser {
    const NEED: Need = Need::Both(Scope::ReportsWrite, Scope::StreamsWrite);
}

/// Declares, for each [`Scope`] named, a requirement of the same name.
macro_rules! scope_requirements {
    ($($scope:ident),+) => {$(
        pub struct $scope;

        impl Requirement for $scope {
            const NEED: Need = Need::Scope(Scope::$scope);
        }
    )+};
}
scope_requirements!(
    StreamsRead,
    StreamsWrite,
    ReportsRead,
    ReportsWrite,
    WebhooksRead,
    WebhooksWrite,
    AccountRead
);

/// Proof that the caller met the requirement `R`.
pub struct Allowed<R> {
    pub hub: Hub,
    pub principal: Principal,
    address: IpAddr,
    requirement: PhantomData<R>,
}

impl<R> Allowed<R> {
    pub fn actor(&self) -> Actor {
        let id = self
            .principal
            .app_id()
            .map_or(&*self.principal.id, AppId::as_str);
        Actor::credential(id, id, self.address)
    }
}

impl<R: Requirement> Guard for Allowed<R> {
    const NEED: Need = R::NEED;
    const SURFACE: Surface = Surface::Api;

    fn admit(
        hub: &Hub,
        parts: &mut Parts,
        allowance: &mut Option<Allowance>,
    ) -> impl Future<Output = Result<Requester>> + Send {
        admit_to_route(hub, parts, R::NEED, allowance)
    }
}

impl<R: Requirement> FromRequestParts<Hub> for Allowed<R> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self> {
        let ClientAddress(address) = ClientAddress::from_request_parts(parts, hub).await?;
        let admission = admitted(parts)?;
        if admission.need != R::NEED {
            return Err(Problem::internal("a handler ran behind another's guard"));
        }

        Ok(Self {
            hub: hub.clone(),
            principal: admission.principal.clone(),
            address,
            requirement: PhantomData,
        })
    }
}

/// A feed's credential. An `EventSource` cannot set headers, so a subscriber token may come in the
/// query. Nothing else may, since addresses end up in logs.
pub fn feed_token(parts: &Parts) -> Result<Cow<'_, str>> {
    let query = Parameters::parse(parts.uri.query().unwrap_or_default().as_bytes());
    let Some(token) = query.get("token")? else {
        return bearer_or_dpop_token(&parts.headers).map(Cow::Borrowed);
    };

    if parts.headers.contains_key(header::AUTHORIZATION) {
        return Err(problem!(InvalidToken, "error-token-twice"));
    }
    if !token.starts_with(SUBSCRIBER_TOKEN) {
        return Err(problem!(InvalidToken, "error-token-in-query"));
    }

    Ok(Cow::Owned(token.to_owned()))
}

/// What lets work that outlasts a moment check this request's credential again.
pub async fn pass(hub: &Hub, parts: &mut Parts, token: Secret) -> Result<Pass> {
    let ClientAddress(address) = ClientAddress::from_request_parts(parts, hub).await?;

    Ok(Pass::Credential {
        token,
        caller: caller(hub, &parts.headers, address).keep(),
    })
}

/// [`admit`], with the route's own need.
async fn admit_to_route(
    hub: &Hub,
    parts: &mut Parts,
    need: Need,
    allowance: &mut Option<Allowance>,
) -> Result<Requester> {
    let ClientAddress(address) = ClientAddress::from_request_parts(parts, hub).await?;
    let token = if need == Need::Feed {
        feed_token(parts)?
    } else {
        bearer_or_dpop_token(&parts.headers)?.into()
    };

    let check = |principal: &Principal| check_need(principal, need);
    let url = || format!("{}{}", hub.config.api_url, parts.uri.path());
    let presentation = Presentation {
        proof: dpop::proof_for_token(&parts.headers, parts.method.as_str(), url)?,
        ..Presentation::default()
    };
    let principal = admit(
        hub,
        &token,
        &presentation,
        &parts.headers,
        address,
        allowance,
        check,
    )
    .await?;
    drop(presentation);

    let requester = Requester::new(principal.party(), address);
    parts.extensions.insert(Admission { need, principal });

    Ok(requester)
}

fn check_need(principal: &Principal, need: Need) -> Result<()> {
    match need {
        Need::AnyCredential => Ok(()),
        Need::Scope(scope) => principal.require(scope.as_str()),
        Need::Both(first, second) => {
            principal.require(first.as_str())?;
            principal.require(second.as_str())
        }
        Need::Feed => principal.require_feeds(),
        Need::Operator(_) => Err(Problem::internal(
            "an operator's route has an account's guard",
        )),
    }
}
