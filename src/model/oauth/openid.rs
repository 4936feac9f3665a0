//! What OpenID Connect tells an app about a person.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::time::Time;
use crate::model::identity::session::{Session, SignInMethod};
use crate::model::named_enum;

named_enum!(IdentityScope {
    OpenId = "openid",
    Profile = "profile",
    Email = "email",
    /// It adds nothing, since every consent gives a refresh token.
    OfflineAccess = "offline_access",
});

impl IdentityScope {
    pub fn is_in(self, scopes: &Scopes) -> bool {
        scopes.contains(self.as_str())
    }
}

/// When and how the person who consented had shown who they are.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Authentication {
    /// Unix seconds.
    pub time: i64,
    pub method: SignInMethod,
}

impl Authentication {
    pub fn of(session: &Session) -> Self {
        // A provider may not have said when. `max_age` is never judged by this stand-in.
        let time = if session.proved_at == Time(0) {
            session.signed_in_at
        } else {
            session.proved_at
        };

        Self {
            time: time.seconds(),
            method: session.method,
        }
    }

    /// The `amr` claim (RFC 8176). No name is registered for another provider, and `fed` is usual.
    pub fn method_names(self) -> &'static [&'static str] {
        match self.method {
            SignInMethod::Password => &["pwd"],
            SignInMethod::PasswordAndTotp | SignInMethod::PasswordAndRecoveryCode => {
                &["pwd", "otp", "mfa"]
            }
            SignInMethod::Passkey => &["pop", "mfa"],
            SignInMethod::Provider => &["fed"],
            SignInMethod::ProviderAndCode => &["fed", "otp", "mfa"],
        }
    }
}

/// The UserInfo reply, which an ID token also holds.
#[derive(Default, Serialize)]
pub struct PersonClaims {
    /// The user.
    pub sub: UserId,
    /// The account that they consented for.
    pub account: AccountId,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub account_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email_verified: Option<bool>,
}

/// An ID token's payload. It names no grant, so the door cannot take it for an access token.
#[derive(Serialize)]
pub struct IdClaims {
    pub iss: String,
    pub aud: String,
    pub iat: i64,
    pub exp: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub auth_time: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub amr: Option<&'static [&'static str]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nonce: Option<String>,
    pub at_hash: String,
    #[serde(flatten)]
    pub person: PersonClaims,
}

/// What is read from an ID token that comes back as a hint.
#[derive(Deserialize)]
pub struct Hint {
    pub iss: String,
    pub aud: String,
    pub sub: UserId,
    pub auth_time: Option<i64>,
    /// Only an ID token has it.
    #[serde(rename = "at_hash")]
    _at_hash: IgnoredAny,
}
