//! What an app says about itself when it registers (RFC 7591 §2).
//!
//! Real clients ask for much that the hub lacks. Whatever can safely be left out is, and the reply
//! says what they got. Their `scope` is no limit, since each consent names its own.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::app::{App, AppPolicy, AppRecord, ClientType};
use super::client_keys::{ClientKeys, read_set};
use super::device::DEVICE_GRANT_TYPE;
use super::redirect::{self, MAX_REDIRECT_URIS};
use crate::model::common::json::Document;
use crate::model::common::language::Language;
use crate::model::common::names::{MAX_NAME, check_name};
use crate::model::common::problem::{Code, Problem, Result};

const CODE_GRANT_TYPE: &str = "authorization_code";
const MAX_HOSTS_SHOWN: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AuthMethod {
    ClientSecretBasic,
    ClientSecretPost,
    PrivateKeyJwt,
    None,
}

impl AuthMethod {
    pub fn client_type(self) -> ClientType {
        if self == Self::None {
            ClientType::Public
        } else {
            ClientType::Confidential
        }
    }
}

/// Fields that are not here are ignored, and `null` is the same as leaving one out.
#[derive(Deserialize)]
pub struct ClientMetadata {
    /// These two matter only in a document.
    client_id: Option<Value>,
    client_secret: Option<IgnoredAny>,
    client_name: Option<String>,
    redirect_uris: Option<Vec<String>>,
    post_logout_redirect_uris: Option<Vec<String>>,
    pub token_endpoint_auth_method: Option<AuthMethod>,
    grant_types: Option<Vec<String>>,
    jwks: Option<Value>,
    jwks_uri: Option<String>,
    dpop_bound_access_tokens: Option<bool>,
    require_pushed_authorization_requests: Option<bool>,
}

pub fn bad_metadata(problem: Problem) -> Problem {
    problem.recoded(Code::InvalidClientMetadata)
}

impl ClientMetadata {
    pub fn parse(json: &[u8]) -> Result<Self> {
        Document::new(json)
            .and_then(Document::object)
            .map_err(bad_metadata)
    }

    /// A Client ID Metadata Document, as it was fetched from `url`.
    pub fn parse_document(json: &[u8], url: &str) -> Result<(Self, AuthMethod)> {
        let mut metadata = Self::parse(json)?;
        if metadata.client_id.as_ref().and_then(Value::as_str) != Some(url) {
            return Err(problem!(InvalidClientMetadata, "error-document-id"));
        }

        let method = metadata
            .token_endpoint_auth_method
            .unwrap_or(AuthMethod::None);
        if metadata.client_secret.is_some()
            || !matches!(method, AuthMethod::None | AuthMethod::PrivateKeyJwt)
        {
            return Err(problem!(InvalidClientMetadata, "error-document-secret"));
        }

        // One document serves every server, and others may take addresses that this one does not.
        for uris in [
            &mut metadata.redirect_uris,
            &mut metadata.post_logout_redirect_uris,
        ]
        .into_iter()
        .flatten()
        {
            uris.retain(|uri| redirect::check_registration(ClientType::Public, uri).is_ok());
        }

        Ok((metadata, method))
    }

    /// The app that it describes, still without an id or a secret.
    pub fn into_record(self, method: AuthMethod) -> Result<AppRecord> {
        let asks_for = |grant: &str| match self.grant_types.as_deref() {
            None | Some([]) => grant == CODE_GRANT_TYPE,
            Some(grants) => grants.iter().any(|asked| asked == grant),
        };
        let allow_device = asks_for(DEVICE_GRANT_TYPE);
        if !allow_device && !asks_for(CODE_GRANT_TYPE) {
            return Err(problem!(InvalidClientMetadata, "error-registration-grants"));
        }

        let keys = self.keys(method).map_err(bad_metadata)?;
        let redirect_uris = checked_uris("redirect_uris", self.redirect_uris)
            .map_err(|problem| problem.recoded(Code::InvalidRedirectUri))?;
        if redirect_uris.is_empty() && !allow_device {
            return Err(problem!(InvalidRedirectUri, "error-required").at("redirect_uris"));
        }
        let logout_uris = checked_uris("post_logout_redirect_uris", self.post_logout_redirect_uris)
            .map_err(bad_metadata)?;

        let hosts = hosts_of(&redirect_uris);
        let name = match self.client_name.as_deref().map(str::trim) {
            None | Some("") => hosts.chars().take(MAX_NAME).collect(),
            Some(name) => name.to_owned(),
        };
        check_name("client_name", &name).map_err(bad_metadata)?;

        let mut record = AppRecord {
            app: App {
                name,
                redirect_uris,
                allow_device,
                ..App::default()
            },
            policy: AppPolicy {
                logout_uris,
                require_par: self.require_pushed_authorization_requests == Some(true),
                require_dpop: self.dpop_bound_access_tokens == Some(true),
                keys,
            },
            ..AppRecord::default()
        };
        record.registration.hosts = hosts;

        Ok(record)
    }

    fn keys(&self, method: AuthMethod) -> Result<Option<ClientKeys>> {
        if method != AuthMethod::PrivateKeyJwt {
            return Ok(None);
        }

        match (&self.jwks, &self.jwks_uri) {
            (Some(set), None) => Ok(Some(ClientKeys::Listed(read_set(set)?))),
            (None, Some(address)) => ClientKeys::at(address).map(Some),
            _ => Err(invalid!("jwks", "error-registration-keys")),
        }
    }
}

/// By a public app's rules, since a native app that registers gets a secret of its own too.
fn checked_uris(field: &str, uris: Option<Vec<String>>) -> Result<Vec<String>> {
    let uris = uris.unwrap_or_default();
    if uris.len() > MAX_REDIRECT_URIS {
        return Err(invalid!(field, "error-too-many", max = MAX_REDIRECT_URIS));
    }

    for uri in &uris {
        redirect::check_registration(ClientType::Public, uri).map_err(|problem| {
            let cause = problem.text.render(Language::English);
            invalid!(field, "error-in-field", cause = cause.as_str())
        })?;
    }
    Ok(uris)
}

/// A list that is too long loses its start, since the end of a host is what tells whose it is.
fn hosts_of(uris: &[String]) -> String {
    let mut hosts: Vec<String> = uris.iter().map(|uri| redirect::host_of(uri)).collect();
    hosts.sort();
    hosts.dedup();

    let all = hosts.join(", ");
    match all
        .len()
        .checked_sub(MAX_HOSTS_SHOWN)
        .and_then(|start| all.get(start..))
    {
        Some(end) => format!("…{end}"),
        None => all,
    }
}

/// What was registered (RFC 7591 §3.2.1).
#[derive(Serialize)]
pub struct ClientInformation<'a> {
    client_id: &'a str,
    client_id_issued_at: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    client_secret: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    client_secret_expires_at: Option<i64>,
    client_name: &'a str,
    redirect_uris: &'a [String],
    post_logout_redirect_uris: &'a [String],
    token_endpoint_auth_method: AuthMethod,
    grant_types: Vec<&'static str>,
    response_types: [&'static str; 1],
    subject_type: &'static str,
    id_token_signed_response_alg: &'static str,
    dpop_bound_access_tokens: bool,
    require_pushed_authorization_requests: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    jwks: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    jwks_uri: Option<&'a str>,
}

impl<'a> ClientInformation<'a> {
    pub fn new(record: &'a AppRecord, method: AuthMethod, secret: Option<&'a str>) -> Self {
        const NEVER: i64 = 0;
        let AppRecord { app, policy, .. } = record;

        let mut grant_types = vec![CODE_GRANT_TYPE, "refresh_token"];
        if app.allow_device {
            grant_types.push(DEVICE_GRANT_TYPE);
        }
        let (jwks, jwks_uri) = match &policy.keys {
            Some(ClientKeys::Listed(keys)) => (Some(json!({ "keys": keys })), None),
            Some(ClientKeys::At(address)) => (None, Some(address.as_str())),
            None => (None, None),
        };

        Self {
            client_id: &app.id,
            client_id_issued_at: app.created_at.seconds(),
            client_secret: secret,
            client_secret_expires_at: secret.map(|_| NEVER),
            client_name: &app.name,
            redirect_uris: &app.redirect_uris,
            post_logout_redirect_uris: &policy.logout_uris,
            token_endpoint_auth_method: method,
            grant_types,
            response_types: ["code"],
            subject_type: "public",
            id_token_signed_response_alg: "RS256",
            dpop_bound_access_tokens: policy.require_dpop,
            require_pushed_authorization_requests: policy.require_par,
            jwks,
            jwks_uri,
        }
    }
}
