//! The UserInfo endpoint (OpenID Connect Core §5.3).

use axum::extract::{Request, State};
use axum::http::{Method, header};
use axum::response::Response;

use super::client_request::is_form;
use crate::http::edge::body::read_form;
use crate::http::edge::json::json_response;
use crate::http::edge::{ClientAddress, credential, dpop};
use crate::model::common::problem::Result;
use crate::model::oauth::parameters::Parameters;
use crate::service::access::presentation::Presentation;
use crate::service::common::shares::{self, Requester};
use crate::service::oauth::openid;
use crate::service::{Hub, access};

pub const PATH: &str = "/oauth/userinfo";

/// It is no usage, so that a spent quota does not keep people from signing in.
pub async fn answer(
    State(hub): State<Hub>,
    ClientAddress(address): ClientAddress,
    request: Request,
) -> Result<Response> {
    let (parts, body) = request.into_parts();
    let headers = &parts.headers;

    // RFC 6750 §2.2 lets the token come in a form instead.
    let form = if parts.method == Method::POST && is_form(headers) {
        Parameters::parse(&read_form(headers, body).await?)
    } else {
        Parameters::parse(&[])
    };
    let token = match form.get("access_token")? {
        Some(_) if headers.contains_key(header::AUTHORIZATION) => {
            return Err(invalid!("access_token", "error-token-twice"));
        }
        Some(token) => token,
        None => credential::bearer_or_dpop_token(headers)?,
    };

    let caller = credential::caller(&hub, headers, address);
    let url = || format!("{}{PATH}", hub.config.auth_url);
    let presentation = Presentation {
        proof: dpop::proof_for_token(headers, parts.method.as_str(), url)?,
        ..Presentation::default()
    };
    let principal = access::authenticate(&hub, token, caller, &presentation).await?;
    access::throttle(&hub, &principal, address).check()?;

    let requester = Requester::new(principal.party(), address);
    let _turn = shares::begin_request(&hub, &requester).await?;
    let claims = shares::on_behalf_of(requester.party, openid::user_info(&hub, &principal)).await?;

    Ok(json_response(&claims))
}
