//! ID tokens and UserInfo (OpenID Connect Core §2 and §5).

use data_encoding::BASE64URL_NOPAD;

use super::clients::Client;
use super::scopes;
use crate::model::access::jwt::TokenType;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::time::HOUR;
use crate::model::oauth::grant::Grant;
use crate::model::oauth::openid::{Authentication, Hint, IdClaims, IdentityScope, PersonClaims};
use crate::service::Hub;
use crate::service::access::origin::Origin;
use crate::service::access::{Credential, signing_keys};

const ID_TOKEN_TTL: i64 = HOUR;

/// What an ID token goes out with.
pub(super) struct Occasion<'a> {
    pub grant: &'a Grant,
    pub identity_scopes: &'a Scopes,
    pub access_token: &'a Secret,
    pub nonce: Option<String>,
}

/// `None` unless `openid` was granted.
pub(super) async fn id_token(
    hub: &Hub,
    client: &Client,
    occasion: Occasion<'_>,
) -> Result<Option<Secret>> {
    let grant = occasion.grant;
    let granted = scopes::identity(hub, occasion.identity_scopes.as_str());
    let Some(user_id) = grant.user_id.as_ref() else {
        return Ok(None);
    };
    if granted.is_empty() {
        return Ok(None);
    }

    let person = person(hub, user_id, &grant.account_id, &granted).await?;
    let now = hub.clock.now().seconds();
    let claims = IdClaims {
        iss: hub.config.auth_url.clone(),
        aud: client.client_id().to_owned(),
        iat: now,
        exp: now + ID_TOKEN_TTL,
        auth_time: grant.authentication.map(|signed_in| signed_in.time),
        amr: grant.authentication.map(Authentication::method_names),
        nonce: occasion.nonce,
        at_hash: left_half_of_hash(occasion.access_token),
        person: person.ok_or_else(|| problem!(InvalidGrant, "error-account-disabled"))?,
    };

    signing_keys::sign(hub, Some(TokenType::Plain), claims)
        .await
        .map(Some)
}

/// Core §3.1.3.6.
fn left_half_of_hash(token: &Secret) -> String {
    let hash = token.hash();
    let bytes = hash.as_bytes();

    BASE64URL_NOPAD.encode(&bytes[..bytes.len() / 2])
}

/// `None` unless this hub issued the ID token. An expired one still says whom an app expects.
pub(super) async fn read_hint(hub: &Hub, token: &str) -> Result<Option<Hint>> {
    let hint = signing_keys::verify::<Hint>(hub, token)
        .await?
        .map(|(hint, _)| hint);
    Ok(hint.filter(|hint| hint.iss == hub.config.auth_url))
}

/// About the person who consented to this access token, as they are now.
pub async fn user_info(hub: &Hub, credential: &Credential) -> Result<PersonClaims> {
    let (Origin::AccessToken(token), Some(user_id)) = (credential.origin(), credential.user_id())
    else {
        return Err(needs_openid());
    };
    let granted = scopes::identity(hub, token.identity_scopes.as_str());
    if granted.is_empty() {
        return Err(needs_openid());
    }

    let person = person(hub, user_id, &credential.account_id, &granted).await?;
    person.ok_or_else(|| problem!(InvalidToken, "error-token-revoked"))
}

fn needs_openid() -> Problem {
    problem!(
        InsufficientScope,
        "error-scope-lacking",
        scope = IdentityScope::OpenId.as_str()
    )
}

/// `None` if the user has just been deleted.
async fn person(
    hub: &Hub,
    user_id: &UserId,
    account_id: &AccountId,
    granted: &Scopes,
) -> Result<Option<PersonClaims>> {
    let Some(user) = hub.store.read().user(user_id).await? else {
        return Ok(None);
    };
    let mut claims = PersonClaims {
        sub: user.id.clone(),
        account: account_id.to_owned(),
        ..PersonClaims::default()
    };

    if IdentityScope::Profile.is_in(granted) {
        claims.account_name = account_name(hub, account_id).await?;

        // A user has no name but the one that they gave when they signed up.
        if let Some(own) = &user.own_account_id {
            claims.name = account_name(hub, own).await?;
        }
    }

    // Anybody can sign up with any address, and many apps never look at `email_verified`.
    if IdentityScope::Email.is_in(granted) && hub.store.read().is_address_proven(user_id).await? {
        claims.email_verified = Some(user.email_confirmed);
        claims.email = Some(user.email);
    }

    Ok(Some(claims))
}

async fn account_name(hub: &Hub, id: &AccountId) -> Result<Option<String>> {
    let account = hub.store.read().account(id).await?;
    Ok(account.map(|account| account.name))
}
