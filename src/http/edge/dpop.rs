//! DPoP's two headers (RFC 9449 §7.1).

use axum::http::{HeaderMap, HeaderName, header};

use crate::model::access::bearer;
use crate::model::access::dpop::Proof;
use crate::model::common::problem::Result;

const PROOF: HeaderName = HeaderName::from_static("dpop");

/// The access token, if `Authorization` has this scheme.
pub fn token(headers: &HeaderMap) -> Option<&str> {
    bearer::from_dpop_header(headers.get(header::AUTHORIZATION)?.as_bytes())
}

/// The request's proof, if it has one. `url` gives the public address that it was sent to.
pub fn proof<'a>(
    headers: &'a HeaderMap,
    method: &'a str,
    url: impl FnOnce() -> String,
) -> Result<Option<Proof<'a>>> {
    let mut values = headers.get_all(PROOF).into_iter();

    match (values.next().map(|value| value.to_str()), values.next()) {
        (None, _) => Ok(None),
        (Some(Ok(jwt)), None) => Ok(Some(Proof {
            jwt,
            method,
            url: url(),
        })),
        _ => Err(problem!(InvalidDpopProof, "error-dpop-malformed")),
    }
}

/// The proof that must come with a token of this scheme. Beside any other scheme, one means nothing.
pub fn proof_for_token<'a>(
    headers: &'a HeaderMap,
    method: &'a str,
    url: impl FnOnce() -> String,
) -> Result<Option<Box<Proof<'a>>>> {
    if token(headers).is_none() {
        return Ok(None);
    }

    match proof(headers, method, url)? {
        Some(proof) => Ok(Some(Box::new(proof))),
        None => Err(problem!(InvalidDpopProof, "error-dpop-missing")),
    }
}
