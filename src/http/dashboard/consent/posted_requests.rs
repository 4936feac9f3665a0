//! An app may send the browser here with a form instead of a link (OpenID Connect Core §3.1.2.1).

use axum::extract::Request;
use axum::http::Method;
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};

use crate::http::edge::body::read_form;
use crate::http::pages::paths;
use crate::http::pages::visit::IsPage;
use crate::model::common::problem::Result;

const PATHS: [&str; 2] = [paths::AUTHORIZE, paths::LOGOUT];
/// It must fit in an address, and then in the sign-in page's.
const MAX_QUERY_BYTES: usize = 8 << 10;

/// Turns such a form into the same request by GET, which is also when a browser sends our cookies.
/// It acts on nothing, so it needs no forgery check. Our own forms there always have a query.
pub async fn turn_into_links(request: Request, next: Next) -> Response {
    let is_an_apps_form = request.method() == Method::POST
        && request.uri().query().is_none()
        && PATHS.contains(&request.uri().path());
    if !is_an_apps_form {
        return next.run(request).await;
    }

    let mut response = as_link(request).await.into_response();
    response.extensions_mut().insert(IsPage);
    response
}

async fn as_link(request: Request) -> Result<Redirect> {
    let (parts, body) = request.into_parts();
    let form = read_form(&parts.headers, body).await?;

    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(form_urlencoded::parse(&form))
        .finish();
    if query.len() > MAX_QUERY_BYTES {
        return Err(problem!(
            PayloadTooLarge,
            "error-request-size",
            max = MAX_QUERY_BYTES
        ));
    }

    Ok(Redirect::to(&format!("{}?{query}", parts.uri.path())))
}
