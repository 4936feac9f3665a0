//! The authorization request (RFC 6749 §4.1.1), parsed. It owns its data and serialises, so it can
//! be stored.
//!
//! It comes in two parts, because a fault in the first may only be shown, while one in the second
//! goes back to the app.

use serde::{Deserialize, Serialize};

use super::code::{is_digest, parse_challenge};
use super::demands::Demands;
use super::parameters::Parameters;
use super::permission::Asked;
use crate::model::common::ids::UserId;
use crate::model::common::names::check_length;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;

const MAX_NONCE: usize = 1000;

/// Who asks, and where the answer should go.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReplyTo {
    pub client_id: String,
    /// An app that has registered only one need not name it.
    pub redirect_uri: Option<String>,
    pub state: Option<String>,
}

impl ReplyTo {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        Self::of(parameters.required("client_id")?, parameters)
    }

    /// For an app that has shown who it is in another way.
    pub fn of(client_id: &str, parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            client_id: client_id.to_owned(),
            redirect_uri: parameters.get("redirect_uri")?.map(str::to_owned),
            // A repeated `state` is refused with the second part, so that the app hears of it.
            state: parameters.get("state").ok().flatten().map(str::to_owned),
        })
    }
}

/// What is asked for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AuthorizationRequest {
    pub asked: Asked,
    /// A well-formed S256 challenge.
    pub challenge: Option<String>,
    pub nonce: Option<String>,
    /// The thumbprint of the key to bind the code to (RFC 9449 §10).
    pub dpop_key: Option<String>,
    pub demands: Demands,
}

impl AuthorizationRequest {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        parameters.check_none_repeated()?;

        // Ignoring one would act on other values than the app signed.
        if parameters.get("request")?.is_some() {
            return Err(problem!(RequestNotSupported, "error-request-object"));
        }
        if parameters.get("request_uri")?.is_some() {
            return Err(problem!(RequestUriNotSupported, "error-request-object"));
        }

        if parameters.required("response_type")? != "code" {
            return Err(problem!(UnsupportedResponseType, "error-response-type"));
        }
        if parameters
            .get("response_mode")?
            .is_some_and(|mode| mode != "query")
        {
            return Err(invalid!("response_mode", "error-choice", choices = "query"));
        }

        let challenge = parse_challenge(
            parameters.get("code_challenge")?,
            parameters.get("code_challenge_method")?,
        )?;

        Ok(Self {
            asked: Asked::parse(parameters)?,
            challenge: challenge.map(str::to_owned),
            nonce: nonce(parameters)?,
            dpop_key: dpop_key(parameters)?,
            demands: Demands::parse(parameters)?,
        })
    }
}

/// It is stored, so it is bounded.
fn nonce(parameters: &Parameters) -> Result<Option<String>> {
    let Some(nonce) = parameters.get("nonce")? else {
        return Ok(None);
    };

    check_length("nonce", nonce, MAX_NONCE)?;
    if nonce.contains(char::is_control) {
        return Err(invalid!("nonce", "error-control-characters"));
    }

    Ok(Some(nonce.to_owned()))
}

fn dpop_key(parameters: &Parameters) -> Result<Option<String>> {
    match parameters.get("dpop_jkt")? {
        Some(thumbprint) if !is_digest(thumbprint) => {
            Err(invalid!("dpop_jkt", "error-dpop-thumbprint"))
        }
        thumbprint => Ok(thumbprint.map(str::to_owned)),
    }
}

/// How a request reached the hub.
#[derive(Clone, Copy)]
pub enum Channel {
    Browser,
    /// By the hash of its `request_uri`.
    Pushed(SecretHash),
}

/// Both parts of a request that an app sent ahead of the browser (RFC 9126).
pub struct PushedRequest {
    pub hash: SecretHash,
    pub sealed: String,
    /// The user's id.
    pub answered_by: Option<UserId>,
    pub expires_at: Time,
}

/// A person's answer on the consent page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    Allow,
    Deny,
}
