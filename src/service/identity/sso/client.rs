//! The OpenID Connect code flow with one provider, through the openidconnect crate.

use std::error::Error;
use std::time::{Duration, UNIX_EPOCH};

use data_encoding::BASE64URL_NOPAD;
use openidconnect::core::{
    CoreAuthPrompt, CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreIdToken,
    CoreProviderMetadata, CoreTokenResponse, CoreUserInfoClaims,
};
use openidconnect::{
    AuthType, AuthorizationCode, ClaimsVerificationError, ClientId, ClientSecret, CsrfToken,
    EndpointMaybeSet, EndpointNotSet, EndpointSet, IssuerUrl, Nonce, OAuth2TokenResponse,
    PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, RequestTokenError, Scope, SubjectIdentifier,
    TokenResponse,
};
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;

use super::transport::Transport;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::{MINUTE, Time, uptime};
use crate::model::identity::provider::{Identity, Provider, is_safe_address};
use crate::service::Hub;

/// How long a provider's addresses and keys are believed.
const METADATA_TTL: i64 = MINUTE;
const LONGEST_PROVIDER_SESSION: Duration = Duration::from_hours(365 * 24);
/// OpenID Connect Core §2.
const MAX_SUBJECT_BYTES: usize = 255;

type Configured = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

pub(in crate::service::identity) struct Client {
    pub provider: Provider,
    transport: Transport,
    /// Locked while it is fetched, so that any number of visitors cause one request at a time.
    discovered: Mutex<Option<Discovered>>,
}

struct Discovered {
    outcome: Result<CoreProviderMetadata>,
    expires_at: Time,
    /// In [`uptime`].
    ended_at: Duration,
}

/// What ties a provider's answer to the request that one browser made.
#[derive(Serialize, Deserialize)]
pub(super) struct Binding {
    pub state: String,
    nonce: String,
    verifier: String,
}

/// Whether the provider may rely on its own session.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prompt {
    IfNeeded,
    Always,
}

impl Client {
    /// It contacts nobody yet.
    pub fn new(provider: Provider) -> Self {
        Self {
            provider,
            transport: Transport::default(),
            discovered: Mutex::default(),
        }
    }

    /// The operator's log gets the cause.
    fn down(&self, error: &dyn Error) -> Problem {
        let causes: Vec<String> = std::iter::successors(Some(error), |error| (*error).source())
            .map(ToString::to_string)
            .collect();

        problem!(
            Unavailable,
            "error-sso-down",
            name = self.provider.label.as_str()
        )
        .because(format!("sso.{}: {}", self.provider.name, causes.join(": ")))
    }

    pub(super) fn refused(&self, reason: impl std::fmt::Display) -> Problem {
        tracing::warn!(provider = self.provider.name, %reason, "a provider's answer was refused");
        problem!(
            Forbidden,
            "error-sso-refused",
            name = self.provider.label.as_str()
        )
    }

    /// Fetched again unless it is good until after `needed_until`.
    async fn metadata(&self, hub: &Hub, needed_until: Time) -> Result<CoreProviderMetadata> {
        let asked_at = uptime();
        let mut discovered = self.discovered.lock().await;

        if let Some(known) = &*discovered {
            let is_current = known.outcome.is_ok() && needed_until < known.expires_at;
            if is_current || known.ended_at > asked_at {
                return known.outcome.clone();
            }
        }

        let issuer = IssuerUrl::new(self.provider.issuer.clone()).map_err(Problem::internal)?;
        let outcome = CoreProviderMetadata::discover_async(issuer, &self.transport)
            .await
            .map_err(|error| self.down(&error));

        *discovered = Some(Discovered {
            outcome: outcome.clone(),
            expires_at: hub.clock.now().plus(METADATA_TTL),
            ended_at: uptime(),
        });
        outcome
    }

    async fn configured(&self, hub: &Hub, needed_until: Time) -> Result<Configured> {
        let provider = &self.provider;
        let metadata = self.metadata(hub, needed_until).await?;
        if !is_safe_address(metadata.authorization_endpoint().url()) {
            return Err(self.refused("its authorization endpoint is not https"));
        }

        let auth_type = match metadata.token_endpoint_auth_methods_supported() {
            Some(methods) if !methods.contains(&CoreClientAuthMethod::ClientSecretBasic) => {
                AuthType::RequestBody
            }
            _ => AuthType::BasicAuth,
        };
        let callback = format!(
            "{}/sign-in/sso/{}/callback",
            hub.config.auth_url, provider.name
        );
        let id = ClientId::new(provider.client_id.clone());
        let secret = ClientSecret::new(provider.client_secret.expose().to_owned());

        Ok(
            CoreClient::from_provider_metadata(metadata, id, Some(secret))
                .set_auth_type(auth_type)
                .set_redirect_uri(RedirectUrl::new(callback).map_err(Problem::internal)?),
        )
    }

    /// Where to send the browser.
    pub(super) async fn authorization_url(
        &self,
        hub: &Hub,
        prompt: Prompt,
    ) -> Result<(String, Binding)> {
        let client = self.configured(hub, hub.clock.now()).await?;
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();

        let mut request = client
            .authorize_url(
                CoreAuthenticationFlow::AuthorizationCode,
                CsrfToken::new_random,
                Nonce::new_random,
            )
            .add_scope(Scope::new("email".into()))
            .set_pkce_challenge(challenge);
        request = match prompt {
            Prompt::Always => request
                .add_prompt(CoreAuthPrompt::Login)
                .set_max_age(Duration::ZERO),
            // Only a request with `max_age` is sure to be told `auth_time` (Core §2).
            Prompt::IfNeeded => request.set_max_age(LONGEST_PROVIDER_SESSION),
        };

        let (url, state, nonce) = request.url();
        let binding = Binding {
            state: state.secret().clone(),
            nonce: nonce.secret().clone(),
            verifier: verifier.into_secret(),
        };
        Ok((url.into(), binding))
    }

    /// Who the provider says the bearer of this code is.
    pub(super) async fn identify(
        &self,
        hub: &Hub,
        code: &str,
        binding: &Binding,
    ) -> Result<Identity> {
        let client = self.configured(hub, hub.clock.now()).await?;
        let tokens = self.exchange(&client, code, binding).await?;
        let id_token = tokens
            .id_token()
            .ok_or_else(|| self.refused("it has no ID token"))?;

        let mut verified = verify(hub, &client, id_token, binding);
        if matches!(
            verified,
            Err(ClaimsVerificationError::SignatureVerification(_))
        ) {
            // The provider may have rotated its keys.
            verified = verify(
                hub,
                &self.configured(hub, Time::MAX).await?,
                id_token,
                binding,
            );
        }
        let mut identity = verified.map_err(|error| self.refused(error))?;

        let subject = &identity.subject;
        if subject.is_empty()
            || subject.len() > MAX_SUBJECT_BYTES
            || subject.contains(char::is_control)
        {
            return Err(self.refused("its subject is empty, too long or not text"));
        }
        if identity.email.is_none() || !identity.email_verified {
            self.ask_user_info(&client, &tokens, &mut identity).await?;
        }

        Ok(identity)
    }

    async fn exchange(
        &self,
        client: &Configured,
        code: &str,
        binding: &Binding,
    ) -> Result<CoreTokenResponse> {
        let request = client
            .exchange_code(AuthorizationCode::new(code.to_owned()))
            .map_err(|error| self.refused(error))?
            .set_pkce_verifier(PkceCodeVerifier::new(binding.verifier.clone()));

        request
            .request_async(&self.transport)
            .await
            .map_err(|error| match error {
                RequestTokenError::Request(error) => self.down(&error),
                RequestTokenError::ServerResponse(reply) => self.refused(reply.error()),
                // The parser's own message could quote a token.
                _ => self.refused("its token endpoint gave no token response"),
            })
    }

    /// Many providers tell the address only here (Core §5.4).
    async fn ask_user_info(
        &self,
        client: &Configured,
        tokens: &CoreTokenResponse,
        identity: &mut Identity,
    ) -> Result<()> {
        let subject = SubjectIdentifier::new(identity.subject.clone());
        let Ok(request) = client.user_info(tokens.access_token().clone(), Some(subject)) else {
            return Ok(());
        };

        let claims: CoreUserInfoClaims = match request.request_async(&self.transport).await {
            Ok(claims) => claims,
            Err(_) if identity.email.is_some() => return Ok(()),
            Err(error) => return Err(self.refused(error)),
        };

        // Only as a pair: one source's word must not vouch for the other's address.
        if let Some(email) = claims.email() {
            identity.email = Some(email.to_string());
            identity.email_verified = claims.email_verified() == Some(true);
        }
        Ok(())
    }
}

/// Checks the signature, the issuer, the audience, the expiry and the nonce.
fn verify(
    hub: &Hub,
    client: &Configured,
    id_token: &CoreIdToken,
    binding: &Binding,
) -> Result<Identity, ClaimsVerificationError> {
    let now = UNIX_EPOCH + Duration::from_secs(hub.clock.now().seconds().unsigned_abs());
    let verifier = client.id_token_verifier().set_time_fn(move || now.into());
    let claims = id_token.claims(&verifier, &Nonce::new(binding.nonce.clone()))?;

    Ok(Identity {
        subject: claims.subject().to_string(),
        email: claims.email().map(|email| email.to_string()),
        email_verified: claims.email_verified() == Some(true),
        auth_time: claims.auth_time().map(|time| time.timestamp()),
        hosted_domain: hosted_domain(&id_token.to_string()),
    })
}

/// From a token that has been verified. The crate's own types leave this claim out.
fn hosted_domain(id_token: &str) -> Option<String> {
    let payload = BASE64URL_NOPAD
        .decode(id_token.split('.').nth(1)?.as_bytes())
        .ok()?;
    let claims: serde_json::Value = serde_json::from_slice(&payload).ok()?;

    claims["hd"].as_str().map(str::to_owned)
}
