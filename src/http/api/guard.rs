//! Taking a request to the door, and the types with which a handler states what it needs.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::net::IpAddr;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, header};

use crate::http::edge::ClientAddress;
use crate::http::header_text;
use crate::model::access::bearer;
use crate::model::access::scope::Scope;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SUBSCRIBER_TOKEN;
use crate::model::oauth::parameters::Parameters;
use crate::service::Hub;
use crate::service::access::{self, Caller, CredentialKind, Principal};
use crate::service::common::rate::Allowance;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    AnyCredential,
    Scope(Scope),
    /// `reports:read` or a subscriber token, which alone may travel in the query.
    Feed,
}

pub trait Requirement: Send + Sync + 'static {
    const NEED: Need;
}

macro_rules! requirements {
    ($($name:ident => $need:expr),+; $($scope:ident),+) => {
        $(pub struct $name;
        impl Requirement for $name {
            const NEED: Need = $need;
        })+
        $(pub struct $scope;
        impl Requirement for $scope {
            const NEED: Need = Need::Scope(Scope::$scope);
        })+
    };
}
requirements!(
    AnyCredential => Need::AnyCredential, FeedReader => Need::Feed;
    StreamsRead, StreamsWrite, ReportsRead, ReportsWrite, WebhooksRead, WebhooksWrite, AccountRead
);

/// Proof that the caller met the requirement `R`.
pub struct Allowed<R> {
    pub hub: Hub,
    pub principal: Principal,
    requirement: PhantomData<R>,
}

impl<R: Requirement> FromRequestParts<Hub> for Allowed<R> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self> {
        match admitted(parts)? {
            (need, principal) if *need == R::NEED => Ok(Self {
                hub: hub.clone(),
                principal: principal.clone(),
                requirement: PhantomData,
            }),
            _ => Err(Problem::internal("a handler ran behind another's guard")),
        }
    }
}

pub fn admitted(parts: &Parts) -> Result<&(Need, Principal)> {
    parts
        .extensions
        .get()
        .ok_or_else(|| Problem::internal("a handler ran without its guard"))
}

pub fn header_token(headers: &HeaderMap) -> Result<&str> {
    let mut values = headers.get_all(header::AUTHORIZATION).into_iter();
    let first = values.next();
    if values.next().is_some() {
        return Err(problem!(InvalidToken, "error-token-twice"));
    }
    bearer::from_header(first.map(HeaderValue::as_bytes))
}

pub fn feed_token(parts: &Parts) -> Result<Cow<'_, str>> {
    match Parameters::parse(parts.uri.query().unwrap_or_default().as_bytes()).get("token")? {
        None => header_token(&parts.headers).map(Cow::Borrowed),
        Some(_) if parts.headers.contains_key(header::AUTHORIZATION) => {
            Err(problem!(InvalidToken, "error-token-twice"))
        }
        Some(token) if token.starts_with(SUBSCRIBER_TOKEN) => Ok(token.to_owned().into()),
        Some(_) => Err(problem!(InvalidToken, "error-token-in-query")),
    }
}

/// A browser sends no `Origin` with a same-origin GET, so the referrer's stands in.
pub fn origin(headers: &HeaderMap) -> Option<&str> {
    header_text(headers, &header::ORIGIN).or_else(|| {
        let referrer = header_text(headers, &header::REFERER)?;
        Some(
            referrer
                .match_indices('/')
                .nth(2)
                .map_or(referrer, |(path, _)| &referrer[..path]),
        )
    })
}

/// Authenticates and takes from the rate limit. `allowance` is set even when that is what refuses.
pub async fn admit(
    hub: &Hub,
    token: &str,
    headers: &HeaderMap,
    address: IpAddr,
    allowance: &mut Option<Allowance>,
) -> Result<Principal> {
    let principal = access::authenticate(
        hub,
        token,
        Caller {
            address,
            origin: origin(headers),
        },
    )
    .await?;
    allowance
        .insert(access::throttle(hub, &principal, address))
        .check()?;
    Ok(principal)
}

pub async fn admit_to_route(
    hub: &Hub,
    parts: &mut Parts,
    need: Need,
    allowance: &mut Option<Allowance>,
) -> Result<()> {
    let ClientAddress(address) = ClientAddress::from_request_parts(parts, hub).await?;
    let token = if need == Need::Feed {
        feed_token(parts)?
    } else {
        header_token(&parts.headers)?.into()
    };
    let principal = admit(hub, &token, &parts.headers, address, allowance).await?;
    match need {
        Need::Scope(scope) => principal.require(scope.as_str())?,
        Need::Feed if principal.kind != CredentialKind::SubscriberToken => {
            principal.require(Scope::ReportsRead.as_str())?;
        }
        Need::Feed | Need::AnyCredential => {}
    }
    principal.count_request();
    parts.extensions.insert((need, principal));
    Ok(())
}

/// The whole allowance comes back within a second, so that is always the reset time.
pub fn add_rate_headers(headers: &mut HeaderMap, allowance: Option<Allowance>) {
    if let Some(Allowance { limit, remaining }) = allowance {
        headers.insert(
            const { HeaderName::from_static("ratelimit-limit") },
            limit.into(),
        );
        headers.insert(
            const { HeaderName::from_static("ratelimit-remaining") },
            remaining.unwrap_or(0).into(),
        );
        headers.insert(
            const { HeaderName::from_static("ratelimit-reset") },
            const { HeaderValue::from_static("1") },
        );
    }
}
