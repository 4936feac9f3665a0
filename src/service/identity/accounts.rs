//! An account's life, from creation to deletion.

use super::passwords;
use crate::model::access::key::{Key, KeyKind};
use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::new_id;
use crate::model::common::names::{check_name, checked_email, normal_email};
use crate::model::common::network::visitor;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::{EventKind, Source};
use crate::model::identity::account::Account;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::common::security_log;
use crate::service::common::throttle::{self, Limit};

const SIGN_UPS_PER_ADDRESS: i64 = 100;

pub struct Created {
    pub user: User,
    pub secret_key: Secret,
    pub publishable_key: Secret,
}

pub async fn create(
    hub: &Hub,
    source: Source,
    email: &str,
    name: &str,
    password: &Secret,
) -> Result<Created> {
    let email = checked_email(email)?;
    // Never the whole address: other people see the name on the consent page of this account's apps.
    let name = Some(name.trim())
        .filter(|name| !name.is_empty())
        .or(email.split('@').next())
        .unwrap_or_default()
        .to_owned();
    check_name("name", &name)?;
    if let Source::Network(address) = source {
        if !hub.config.signup_open {
            return Err(problem!(Forbidden, "error-signup-closed"));
        }
        throttle::spend(
            hub,
            &[Limit::new(
                hub,
                &format!("sign-up {}", visitor(address)),
                SIGN_UPS_PER_ADDRESS,
            )],
        )
        .await?;
    }
    let password_hash = passwords::hash_new(hub, "sign-up", "password", password).await?;
    let account = Account {
        id: new_id("acct"),
        name,
        plan: None,
        granted_scopes: Scopes::default(),
        private_by_default: false,
        disabled: false,
        stream_count: 0,
        created_at: hub.clock.unique_now(),
    };
    let account_id = account.id.clone();
    let user = User {
        id: new_id("usr"),
        account_id,
        email,
        email_confirmed: false,
        password_hash,
        sealed_totp_secret: None,
        totp_step: 0,
    };
    let (secret, secret_key) = Key::generate(&account.id, KeyKind::Secret, hub.clock.unique_now());
    let (publishable, publishable_key) =
        Key::generate(&account.id, KeyKind::Publishable, hub.clock.unique_now());

    let mut tx = hub.store.begin().await?;
    tx.add(&account).await?;
    if !tx.add_user(&user).await? {
        return Err(problem!(Conflict, "error-email-taken").at("email"));
    }
    tx.add(&secret).await?;
    tx.add(&publishable).await?;
    security_log::record(
        hub,
        &mut tx,
        source,
        &account.id,
        EventKind::AccountCreated,
        "",
    )
    .await?;
    tx.commit().await?;
    Ok(Created {
        user,
        secret_key,
        publishable_key,
    })
}

pub async fn list(hub: &Hub) -> Result<Vec<(Account, User)>> {
    Ok(hub.store.read().accounts().await?)
}

pub async fn get(hub: &Hub, id: &str) -> Result<(Account, User)> {
    let mut reader = hub.store.read();
    reader
        .account(id)
        .await?
        .zip(reader.owner(id).await?)
        .ok_or_else(|| problem!(NotFound, "error-no-account"))
}

pub async fn id_by_email(hub: &Hub, email: &str) -> Result<String> {
    let user = hub.store.read().user_by_email(&normal_email(email)).await?;
    user.map(|user| user.account_id)
        .ok_or_else(|| problem!(NotFound, "error-no-such-email", email = email))
}

pub async fn update_profile(
    hub: &Hub,
    id: &str,
    name: &str,
    private_by_default: bool,
) -> Result<()> {
    check_name("name", name)?;
    let (mut tx, account) = hub.begin_for(id).await?;
    tx.save(&Account {
        name: name.trim().to_owned(),
        private_by_default,
        ..account
    })
    .await?;
    Ok(tx.commit().await?)
}

pub async fn set_plan(hub: &Hub, id: &str, plan: &str) -> Result<()> {
    if !hub.config.plans.contains_key(plan) {
        let choices = hub
            .config
            .plans
            .keys()
            .map(String::as_str)
            .collect::<Vec<_>>()
            .join(", ");
        return Err(invalid!("plan", "error-choice", choices = choices.as_str()));
    }
    let (mut tx, account) = hub.begin_for(id).await?;
    tx.save(&Account {
        plan: Some(plan.to_owned()),
        ..account
    })
    .await?;
    Ok(tx.commit().await?)
}

/// Gives or takes operator-defined scopes, and returns all that the account then holds.
pub async fn grant(hub: &Hub, id: &str, names: &[String], remove: bool) -> Result<Scopes> {
    let catalog = &hub.config.scopes;
    let (mut tx, mut account) = hub.begin_for(id).await?;
    // A scope that has left the settings file can still be taken away.
    let is_listed = |name: &str| names.iter().any(|named| named == name);
    for name in names
        .iter()
        .filter(|name| !(remove && account.granted_scopes.contains(name)))
    {
        catalog.resolve([name.as_str()])?;
        if remove && catalog.held(&Scopes::default()).contains(name) {
            return Err(invalid!(
                "scope",
                "error-scope-for-everyone",
                scope = name.as_str()
            ));
        }
    }
    let kept = account
        .granted_scopes
        .iter()
        .filter(|name| !is_listed(name));
    let added = names
        .iter()
        .map(String::as_str)
        .filter(|name| !remove && catalog.0.contains_key(*name));
    account.granted_scopes = kept.chain(added).collect();
    tx.save(&account).await?;
    let detail = format!("{} {}", if remove { "−" } else { "+" }, names.join(" "));
    security_log::record(
        hub,
        &mut tx,
        Source::CommandLine,
        id,
        EventKind::ScopesChanged,
        &detail,
    )
    .await?;
    revocation::commit(tx, &[Subject::Account(id)]).await?;
    Ok(catalog.held(&account.granted_scopes))
}

/// Disabling stops the account's keys, tokens, apps, sessions and webhooks. Enabling brings back all but the sessions.
pub async fn set_disabled(hub: &Hub, id: &str, disabled: bool) -> Result<()> {
    let (mut tx, account) = hub.begin_for(id).await?;
    tx.save(&Account {
        disabled,
        ..account
    })
    .await?;
    if let Some(user) = tx.owner(id).await?.filter(|_| disabled) {
        tx.end_sessions(&user.id, None).await?;
    }
    let kind = if disabled {
        EventKind::AccountDisabled
    } else {
        EventKind::AccountEnabled
    };
    security_log::record(hub, &mut tx, Source::CommandLine, id, kind, "").await?;
    revocation::commit(tx, &[Subject::Account(id)]).await
}
