//! The JWT with which an app shows that it holds its private key (RFC 7523 §3).

use serde::Deserialize;

use crate::model::access::jose::NumericDate;
use crate::model::common::problem::Result;
use crate::model::common::time::{MINUTE, Time};

pub const ASSERTION_TYPE: &str = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
/// A used one is remembered until it could no longer pass, so that must be soon.
const MAX_AGE: i64 = 10 * MINUTE;
/// How far the app's clock may be ahead.
const SKEW: i64 = MINUTE;

#[derive(Deserialize)]
pub struct AssertionClaims {
    pub iss: String,
    /// The `client_id`.
    pub sub: String,
    aud: Audiences,
    pub jti: String,
    exp: NumericDate,
    iat: Option<NumericDate>,
    nbf: Option<NumericDate>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Audiences {
    One(String),
    Several(Vec<String>),
}

impl AssertionClaims {
    /// One that is also for another server could be replayed here by that server.
    pub fn check_audience(&self, issuer: &str, endpoint_path: &str) -> Result<()> {
        let audiences = match &self.aud {
            Audiences::One(audience) => std::slice::from_ref(audience),
            Audiences::Several(audiences) => audiences,
        };
        let is_ours = |audience: &String| {
            let path = audience.strip_prefix(issuer);
            path.is_some_and(|path| ["", "/", "/oauth/token", endpoint_path].contains(&path))
        };

        if audiences.is_empty() || !audiences.iter().all(is_ours) {
            return Err(problem!(
                InvalidClient,
                "error-assertion-audience",
                issuer = issuer
            ));
        }
        Ok(())
    }

    /// Returns when it stops passing. Some libraries give theirs an hour, and then `iat` decides.
    pub fn check_time(&self, now: Time) -> Result<Time> {
        let now = now.seconds();
        let ends = match self.iat {
            Some(issued) => self.exp.0.min(issued.0.saturating_add(MAX_AGE)),
            None => self.exp.0,
        };
        let is_early = [self.iat, self.nbf]
            .iter()
            .flatten()
            .any(|start| start.0 > now + SKEW);

        if is_early || ends <= now || ends > now + MAX_AGE + SKEW {
            return Err(problem!(
                InvalidClient,
                "error-assertion-time",
                max = MAX_AGE
            ));
        }
        Ok(Time::from_seconds(ends))
    }
}
