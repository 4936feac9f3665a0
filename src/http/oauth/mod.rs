//! The OAuth endpoints that programs call. The consent and device pages are with the dashboard.

mod client_request;
mod metadata;

use axum::Router;
use axum::extract::State;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use axum::routing::{get, post};
use serde::Serialize;
use serde_json::json;

use self::client_request::ClientRequest;
use crate::http::json_response;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::Source;
use crate::model::oauth::device::{DEVICE_CODE_TTL, DEVICE_GRANT_TYPE, DEVICE_POLL_INTERVAL};
use crate::service::Hub;
use crate::service::oauth::{access_tokens, device_authorization, introspection};

pub fn router() -> Router<Hub> {
    Router::new()
        .route("/oauth/token", post(token))
        .route("/oauth/revoke", post(revoke))
        .route("/oauth/introspect", post(introspect))
        .route("/oauth/device_authorization", post(authorize_device))
        .route(
            "/.well-known/oauth-authorization-server",
            get(metadata::authorization_server),
        )
        .route(
            "/.well-known/oauth-protected-resource",
            get(metadata::protected_resource),
        )
        .route("/.well-known/jwks.json", get(metadata::key_set))
}

#[derive(Serialize)]
struct TokenReply<'a> {
    access_token: &'a str,
    token_type: &'static str,
    expires_in: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_token: Option<&'a str>,
    scope: &'a str,
}

async fn token(
    State(hub): State<Hub>,
    ClientRequest {
        client,
        parameters,
        address,
    }: ClientRequest,
) -> Result<Response> {
    let source = Source::Network(address);
    let tokens = match parameters.required("grant_type")? {
        "authorization_code" => {
            Box::pin(access_tokens::exchange_code(
                &hub,
                source,
                &client,
                &parameters,
            ))
            .await
        }
        "refresh_token" => {
            Box::pin(access_tokens::refresh(&hub, source, &client, &parameters)).await
        }
        "client_credentials" => access_tokens::client_credentials(&hub, &client, &parameters).await,
        DEVICE_GRANT_TYPE => Box::pin(device_authorization::poll(&hub, &client, &parameters)).await,
        _ => Err(problem!(UnsupportedGrantType, "error-grant-type")),
    }?;
    let mut response = json_response(&TokenReply {
        access_token: tokens.access_token.expose(),
        token_type: "Bearer",
        expires_in: tokens.expires_in,
        refresh_token: tokens.refresh_token.as_ref().map(Secret::expose),
        scope: tokens.scopes.as_str(),
    });
    response
        .headers_mut()
        .insert(header::PRAGMA, HeaderValue::from_static("no-cache"));
    Ok(response)
}

async fn revoke(State(hub): State<Hub>, request: ClientRequest) -> Result<()> {
    introspection::revoke(
        &hub,
        &request.client,
        request.parameters.required("token")?,
        request.address,
    )
    .await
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
    /// A refresh token has none of these three, so a resource server cannot take it for an access token.
    #[serde(skip_serializing_if = "Option::is_none")]
    token_type: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    aud: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    jti: Option<&'a str>,
}

async fn introspect(State(hub): State<Hub>, request: ClientRequest) -> Result<Response> {
    let found = introspection::introspect(
        &hub,
        &request.client,
        request.parameters.required("token")?,
        request.address,
    )
    .await?;
    let Some(token) = found else {
        return Ok(json_response(&json!({ "active": false })));
    };
    let jti = token.jti.as_deref();
    Ok(json_response(&Introspection {
        active: true,
        scope: token.scopes.as_str(),
        client_id: &request.client.app.id,
        sub: &token.account_id,
        iss: &hub.config.auth_url,
        iat: token.issued_at.seconds(),
        exp: token.expires_at.seconds(),
        token_type: jti.map(|_| "Bearer"),
        aud: jti.map(|_| hub.config.api_url.as_str()),
        jti,
    }))
}

async fn authorize_device(State(hub): State<Hub>, request: ClientRequest) -> Result<Response> {
    let (device_code, user_code) =
        device_authorization::start(&hub, &request.client, &request.parameters, request.address)
            .await?;
    let page = format!("{}/device", hub.config.auth_url);
    Ok(json_response(&json!({
        "device_code": device_code.expose(),
        "user_code": user_code,
        "verification_uri": page,
        "verification_uri_complete": format!("{page}?user_code={user_code}"),
        "expires_in": DEVICE_CODE_TTL,
        "interval": DEVICE_POLL_INTERVAL,
    })))
}
