//! Arriving from the operator's own site.

use axum::http::Method;
use axum::response::{IntoResponse, Redirect, Response};
use serde::Deserialize;

use crate::http::dashboard::account::switching;
use crate::http::pages::cookies::Name;
use crate::http::pages::form::{Query, Text};
use crate::http::pages::visit::Visit;
use crate::model::common::problem::Result;
use crate::service::identity::{portal, sessions};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Link {
    token: Text,
}

/// Puts the portal session in the place of whatever session the browser had.
pub async fn enter(visit: Visit, Query(link): Query<Link>) -> Result<Response> {
    let hub = &visit.hub;

    // A link checker must not spend it.
    if visit.method == Method::HEAD {
        return Ok(Response::default());
    }

    let (token, member) = portal::open(hub, &link.token, visit.address).await?;
    if let Some(earlier) = &visit.session_token {
        sessions::end(hub, earlier).await?;
    }

    let mut response = Redirect::to(switching::home_of(hub, Some(&member))).into_response();
    Name::Session.set(&hub.config, &mut response, token.expose());
    if let Some(language) = member.portal.and_then(|visit| visit.language) {
        Name::Language.set(&hub.config, &mut response, language.as_str());
    }

    Ok(response)
}
