//! The OAuth endpoints that programs call. The consent and device pages are with the dashboard.

mod client_request;
mod metadata;
mod register;
mod user_info;

use axum::extract::State;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use axum::routing::{get, post};
use serde::Serialize;
use serde_json::json;

use self::client_request::ClientRequest;
use crate::http::edge::json::json_response;
use crate::http::edge::{Routes, Surface};
use crate::model::access::jwt::Confirmation;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::oauth::device::{DEVICE_CODE_TTL, DEVICE_POLL_INTERVAL};
use crate::model::oauth::permission::Asked;
use crate::model::oauth::token_request::TokenRequest;
use crate::service::Hub;
use crate::service::oauth::grant_types::{self, Redeemer};
use crate::service::oauth::{
    device_authorization, introspection, pushed_requests, token_revocation,
};

pub fn routes() -> Routes {
    Routes::default()
        .route(Surface::OAuth, "/oauth/token", post(token))
        .route(Surface::OAuth, "/oauth/par", post(push_request))
        .route(Surface::OAuth, "/oauth/register", post(register::answer))
        .route(Surface::OAuth, "/oauth/revoke", post(revoke))
        .route(Surface::OAuth, "/oauth/introspect", post(introspect))
        .route(
            Surface::OAuth,
            "/oauth/device_authorization",
            post(authorize_device),
        )
        .route(
            Surface::Api,
            user_info::PATH,
            get(user_info::answer).post(user_info::answer),
        )
        .route(
            Surface::Public,
            "/.well-known/openid-configuration",
            get(metadata::authorization_server),
        )
        .route(
            Surface::Public,
            "/.well-known/oauth-authorization-server",
            get(metadata::authorization_server),
        )
        .route(
            Surface::Public,
            "/.well-known/oauth-protected-resource",
            get(metadata::protected_resource),
        )
        .route(
            Surface::Public,
            "/.well-known/jwks.json",
            get(metadata::key_set),
        )
        .claim_under(Surface::Public, "/.well-known/")
}

#[derive(Serialize)]
struct TokenReply<'a> {
    access_token: &'a str,
    token_type: &'static str,
    expires_in: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_token: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id_token: Option<&'a str>,
    scope: &'a str,
}

fn token_type(dpop_key: Option<&str>) -> &'static str {
    if dpop_key.is_some() { "DPoP" } else { "Bearer" }
}

async fn token(State(hub): State<Hub>, request: ClientRequest) -> Result<Response> {
    let asked = TokenRequest::parse(&request.parameters)?;
    let dpop_key = request.dpop_key(&hub).await?;
    let redeemer = Redeemer {
        client: &request.client,
        address: Some(request.address),
        dpop_key: dpop_key.as_deref(),
    };

    let redeem = grant_types::redeem(&hub, redeemer, asked);
    let tokens = request.within_share(&hub, redeem).await?;

    let mut response = json_response(&TokenReply {
        access_token: tokens.access_token.expose(),
        token_type: token_type(redeemer.dpop_key),
        expires_in: tokens.expires_in,
        refresh_token: tokens.refresh_token.as_ref().map(Secret::expose),
        id_token: tokens.id_token.as_ref().map(Secret::expose),
        scope: tokens.scopes.as_str(),
    });
    // RFC 6749 §5.1 asks for it beside `Cache-Control`, which the edge adds.
    response
        .headers_mut()
        .insert(header::PRAGMA, HeaderValue::from_static("no-cache"));

    Ok(response)
}

async fn push_request(
    State(hub): State<Hub>,
    request: ClientRequest,
) -> Result<(StatusCode, Response)> {
    let dpop_key = request.dpop_key(&hub).await?;
    let push = pushed_requests::push(
        &hub,
        &request.client,
        &request.parameters,
        dpop_key,
        request.address,
    );
    let uri = request.within_share(&hub, push).await?;

    let reply = json!({ "request_uri": uri.expose(), "expires_in": pushed_requests::TTL });
    Ok((StatusCode::CREATED, json_response(&reply)))
}

async fn revoke(State(hub): State<Hub>, request: ClientRequest) -> Result<()> {
    let token = request.parameters.required("token")?;
    let revoke = token_revocation::revoke(&hub, &request.client, token, request.address);
    request.within_share(&hub, revoke).await
}

#[derive(Serialize)]
struct Introspection<'a> {
    active: bool,
    scope: &'a str,
    client_id: &'a str,
    sub: &'a str,
    iss: &'a str,
    iat: i64,
    exp: i64,
    /// A refresh token has none of these three, so a resource server cannot take it for an access
    /// token.
    #[serde(skip_serializing_if = "Option::is_none")]
    token_type: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    aud: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    jti: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cnf: Option<Confirmation>,
}

async fn introspect(State(hub): State<Hub>, request: ClientRequest) -> Result<Response> {
    let token = request.parameters.required("token")?;
    let found = introspection::introspect(&hub, &request.client, token, request.address).await?;
    let Some(token) = found else {
        return Ok(json_response(&json!({ "active": false })));
    };

    let audience = token.service_url.as_ref().unwrap_or(&hub.config.api_url);
    let is_access_token = token.jti.is_some();
    Ok(json_response(&Introspection {
        active: true,
        scope: token.scopes.as_str(),
        client_id: request.client.client_id(),
        sub: &token.account_id,
        iss: &hub.config.auth_url,
        iat: token.issued_at.seconds(),
        exp: token.expires_at.seconds(),
        token_type: is_access_token.then_some(token_type(token.dpop_key.as_deref())),
        aud: is_access_token.then_some(audience),
        jti: token.jti.as_deref(),
        cnf: token.dpop_key.map(|jkt| Confirmation { jkt }),
    }))
}

async fn authorize_device(State(hub): State<Hub>, request: ClientRequest) -> Result<Response> {
    let asked = Asked::parse(&request.parameters)?;
    let start = device_authorization::start(&hub, &request.client, &asked, request.address);
    let codes = request.within_share(&hub, start).await?;

    let page = format!("{}/device", hub.config.auth_url);
    Ok(json_response(&json!({
        "device_code": codes.device_code.expose(),
        "user_code": codes.user_code,
        "verification_uri": page,
        "verification_uri_complete": format!("{page}?user_code={}", codes.user_code),
        "expires_in": DEVICE_CODE_TTL,
        "interval": DEVICE_POLL_INTERVAL,
    })))
}
