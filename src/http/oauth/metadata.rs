//! The discovery documents. They list only what works.

use axum::extract::State;
use axum::response::Response;
use serde_json::{Map, Value, json};

use crate::http::edge::json::json_response;
use crate::model::access::guarded_service::GuardedService;
use crate::model::access::jose;
use crate::model::access::jwt::SigningKey;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::Result;
use crate::model::oauth::device::DEVICE_GRANT_TYPE;
use crate::model::oauth::openid::IdentityScope;
use crate::service::Hub;
use crate::service::access::signing_keys;

const CLAIMS: [&str; 13] = [
    "iss",
    "sub",
    "aud",
    "iat",
    "exp",
    "auth_time",
    "amr",
    "nonce",
    "account",
    "name",
    "account_name",
    "email",
    "email_verified",
];

/// RFC 8414 and OpenID Connect Discovery. Clients look in either place for the fields of both.
pub async fn authorization_server(State(hub): State<Hub>) -> Response {
    let issuer = &hub.config.auth_url;
    let any_client = [
        "client_secret_basic",
        "client_secret_post",
        "private_key_jwt",
        "none",
    ];
    let confidential_client = [
        "client_secret_basic",
        "client_secret_post",
        "private_key_jwt",
    ];
    let grant_types = [
        "authorization_code",
        "refresh_token",
        "client_credentials",
        DEVICE_GRANT_TYPE,
    ];

    let identity_scopes = IdentityScope::ALL.iter().map(|scope| scope.as_str());
    let scopes: Scopes = hub.config.catalog.names().chain(identity_scopes).collect();

    let mut resources = vec![hub.config.api_url.clone()];
    resources.extend(hub.config.services.iter().map(GuardedService::url));

    let endpoints = json!({
        "issuer": issuer,
        "authorization_endpoint": format!("{issuer}/oauth/authorize"),
        "token_endpoint": format!("{issuer}/oauth/token"),
        "revocation_endpoint": format!("{issuer}/oauth/revoke"),
        "introspection_endpoint": format!("{issuer}/oauth/introspect"),
        "device_authorization_endpoint": format!("{issuer}/oauth/device_authorization"),
        "userinfo_endpoint": format!("{issuer}/oauth/userinfo"),
        "end_session_endpoint": format!("{issuer}/oauth/logout"),
        "pushed_authorization_request_endpoint": format!("{issuer}/oauth/par"),
        "jwks_uri": format!("{issuer}/.well-known/jwks.json"),
        "service_documentation": format!("{issuer}/docs"),
    });
    let capabilities = json!({
        "protected_resources": resources,
        "scopes_supported": scopes,
        "response_types_supported": ["code"],
        "response_modes_supported": ["query"],
        "grant_types_supported": grant_types,
        "code_challenge_methods_supported": ["S256"],
        "token_endpoint_auth_methods_supported": any_client,
        "revocation_endpoint_auth_methods_supported": any_client,
        "introspection_endpoint_auth_methods_supported": confidential_client,
        "token_endpoint_auth_signing_alg_values_supported": jose::ALGORITHMS,
        "revocation_endpoint_auth_signing_alg_values_supported": jose::ALGORITHMS,
        "introspection_endpoint_auth_signing_alg_values_supported": jose::ALGORITHMS,
        "authorization_response_iss_parameter_supported": true,
        "dpop_signing_alg_values_supported": jose::ALGORITHMS,
    });
    let openid = json!({
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["RS256"],
        "claims_supported": CLAIMS,
        "prompt_values_supported": ["none", "login", "consent", "select_account"],
        "ui_locales_supported": hub.config.brand.languages,
        "claims_parameter_supported": false,
        "request_parameter_supported": false,
        "request_uri_parameter_supported": false,
    });

    let mut document = Map::new();
    for part in [endpoints, capabilities, openid] {
        if let Value::Object(fields) = part {
            document.extend(fields);
        }
    }
    if hub.config.client_registration {
        let endpoint = format!("{issuer}/oauth/register");
        document.insert("registration_endpoint".into(), endpoint.into());
        document.insert("client_id_metadata_document_supported".into(), true.into());
    }

    json_response(&document)
}

/// RFC 9728.
pub async fn protected_resource(State(hub): State<Hub>) -> Response {
    json_response(&json!({
        "resource": hub.config.api_url,
        "resource_name": format!("{} API", hub.config.brand.name),
        "resource_documentation": format!("{}/docs", hub.config.auth_url),
        "authorization_servers": [hub.config.auth_url],
        "scopes_supported": hub.config.catalog.names().collect::<Vec<_>>(),
        "bearer_methods_supported": ["header"],
        "dpop_signing_alg_values_supported": jose::ALGORITHMS,
    }))
}

/// RFC 7517.
pub async fn key_set(State(hub): State<Hub>) -> Result<Response> {
    let keys = signing_keys::published(&hub).await?;
    let keys: Vec<_> = keys.iter().map(SigningKey::jwk).collect();

    Ok(json_response(&json!({ "keys": keys })))
}
