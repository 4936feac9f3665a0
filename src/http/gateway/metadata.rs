//! A guarded service's own RFC 9728 document.

use axum::extract::{Path, State};
use axum::response::Response;
use serde_json::json;

use crate::http::edge::json::json_response;
use crate::model::access::guarded_service::GuardedService;
use crate::model::access::jose;
use crate::model::common::problem::Result;
use crate::service::Hub;

pub fn document(hub: &Hub, service: &GuardedService) -> Response {
    json_response(&json!({
        "resource": service.url(),
        "resource_name": service.name,
        "authorization_servers": [hub.config.auth_url],
        "scopes_supported": service.scopes().iter().collect::<Vec<_>>(),
        "bearer_methods_supported": ["header"],
        "dpop_signing_alg_values_supported": jose::ALGORITHMS,
    }))
}

/// For another proxy to serve at the service's own address.
pub async fn by_name(State(hub): State<Hub>, Path(name): Path<String>) -> Result<Response> {
    let service = hub
        .config
        .service(&name)
        .ok_or_else(|| problem!(NotFound, "error-no-service"))?;
    Ok(document(&hub, service))
}
