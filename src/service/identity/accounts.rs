//! Creating an account, and changing what it is and what it may do.

use super::{passwords, users};
use crate::model::access::key::KeyKind;
use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scopes;
use crate::model::common::cursor::{Cursor, List, MAX_LIMIT, Paging};
use crate::model::common::ids::AccountId;
use crate::model::common::names::{check_name, checked_email};
use crate::model::common::network::{UNKNOWN_ADDRESS, visitor};
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::identity::account::{Account, AccountRecord};
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::{Membership, Role};
use crate::model::identity::session::Login;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::access::{keys, revocation};
use crate::service::billing::statements::plan_name;
use crate::service::common::security_log;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

const SIGN_UPS_PER_ADDRESS: i64 = 100;

/// A new account, its owner, and the only copy of its secret key.
pub struct Created {
    pub account: Account,
    pub user: User,
    pub secret_key: Secret,
    pub publishable_key: Secret,
}

/// Creates a user, and an account that they own. `name` is the account's, and may be blank.
pub async fn create(
    hub: &Hub,
    actor: &Actor,
    email: &str,
    name: &str,
    password: &Secret,
) -> Result<Created> {
    let email = checked_email(email)?;
    let name = &name_or_default(name, &email).to_owned();
    check_name("name", name)?;

    let visitor = visitor(actor.address.unwrap_or(UNKNOWN_ADDRESS)).to_string();
    if !actor.is_operator() {
        passwords::check_enabled(hub)?;
    }
    check_may_sign_up(hub, actor).await?;
    let password_hash = passwords::hash_new(hub, &visitor, "password", password).await?;

    let user = User::new(email, Some(password_hash));

    let mut tx = hub.store.begin().await?;
    users::add(&mut tx, &user).await?;
    if actor.is_operator() {
        tx.note_named_by_operator(&user.id).await?;
    }
    let created = add_for(hub, &mut tx, actor, user, name).await?;
    tx.commit().await?;

    Ok(created)
}

/// Creates a further account for a person, and makes it their session's current one.
pub async fn create_another(
    hub: &Hub,
    actor: &Actor,
    login: &Login,
    name: &str,
) -> Result<Created> {
    check_name("name", name)?;
    check_may_sign_up(hub, actor).await?;

    let (mut tx, user) = users::begin_in_session(hub, login).await?;
    users::check_room(&mut tx, &user).await?;
    let created = add_for(hub, &mut tx, actor, user, name.trim()).await?;
    tx.choose_account(login.session.hash, &created.account.id)
        .await?;
    tx.commit().await?;

    Ok(created)
}

/// Adds an account with its keys, owned by a user who is stored and locked, or new.
pub(super) async fn add_for(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    mut user: User,
    name: &str,
) -> Result<Created> {
    let account = Account::new(name, hub.clock.unique_now());
    tx.add(&account).await?;
    tx.add(&Membership {
        account_id: account.id.clone(),
        user_id: user.id.clone(),
        role: Role::Owner,
        created_at: account.created_at,
    })
    .await?;

    if user.own_account_id.is_none() {
        user.own_account_id = Some(account.id.clone());
        tx.save(&user).await?;
    }

    let secret_key = add_key(hub, tx, &account, &user, KeyKind::Secret).await?;
    let publishable_key = add_key(hub, tx, &account, &user, KeyKind::Publishable).await?;
    let actor = &actor.identified_as(&user);
    security_log::record(hub, tx, actor, &account.id, EventKind::AccountCreated, "").await?;

    Ok(Created {
        account,
        user,
        secret_key,
        publishable_key,
    })
}

/// Never the whole address: other people see the name on the consent page of this account's apps.
pub(super) fn name_or_default<'a>(name: &'a str, email: &'a str) -> &'a str {
    match name.trim() {
        "" => email.split('@').next().unwrap_or_default(),
        name => name,
    }
}

pub(super) async fn check_may_sign_up(hub: &Hub, actor: &Actor) -> Result<()> {
    if actor.is_operator() {
        return Ok(());
    }
    if !hub.config.signup {
        return Err(problem!(Forbidden, "error-signup-closed"));
    }

    let bucket = format!(
        "sign-up {}",
        visitor(actor.address.unwrap_or(UNKNOWN_ADDRESS))
    );
    throttle::spend(hub, &[Limit::new(hub, &bucket, SIGN_UPS_PER_ADDRESS)]).await
}

async fn add_key(
    hub: &Hub,
    tx: &mut Transaction,
    account: &Account,
    owner: &User,
    kind: KeyKind,
) -> Result<Secret> {
    let (key, secret) = keys::generate(hub, &account.id, kind);
    tx.add(&key).await?;

    // Even if the operator reads it first, it is for the owner.
    if !kind.is_public() {
        tx.note_shown(&key.id, &Actor::person(owner, UNKNOWN_ADDRESS))
            .await?;
    }

    Ok(secret)
}

/// One page, oldest first.
pub async fn page(hub: &Hub, paging: &Paging) -> Result<List<AccountRecord>> {
    const LIST: &str = "accounts";

    let found = hub
        .store
        .read()
        .account_records(paging.after(LIST)?, paging.fetch())
        .await?;
    Ok(paging.page(LIST, found, |found| {
        Cursor::new(found.account.created_at.0, &found.account.id)
    }))
}

/// Oldest first.
pub async fn all(hub: &Hub) -> Result<Vec<AccountRecord>> {
    let mut all = Vec::new();
    let mut paging = Paging::first(MAX_LIMIT);

    loop {
        let List {
            data, next_cursor, ..
        } = page(hub, &paging).await?;
        all.extend(data);
        if next_cursor.is_none() {
            return Ok(all);
        }
        paging.cursor = next_cursor;
    }
}

pub async fn find(hub: &Hub, id: &AccountId) -> Result<AccountRecord> {
    let found = hub.store.read().account_record(id).await?;
    found.ok_or_else(|| problem!(NotFound, "error-no-account"))
}

/// Of several owners, the one who joined first. Refuses an account that has none.
pub async fn first_owner(hub: &Hub, id: &AccountId) -> Result<User> {
    find(hub, id).await?;

    let found = hub.store.read().first_owner(id).await?;
    found.ok_or_else(|| problem!(NotFound, "error-no-owner"))
}

/// What a command means by `--account`: an account's id, its creator's address or its external id.
pub async fn resolve(hub: &Hub, named: &str) -> Result<AccountId> {
    let mut reader = hub.store.read();
    if let Some(account) = reader.account(&named.trim().into()).await? {
        return Ok(account.id);
    }

    let found = reader.account_by_external_id(named.trim()).await?;
    let by_external_id = found.map(|found| found.account.id);
    if !named.contains('@') {
        return by_external_id
            .ok_or_else(|| problem!(NotFound, "error-no-such-account", name = named));
    }

    // An external id may be an address, and a stranger may have signed up with that.
    match (id_by_email(hub, named).await, by_external_id) {
        (Ok(one), Some(other)) if one != other => Err(problem!(
            Conflict,
            "error-account-ambiguous",
            name = named,
            one = one.as_str(),
            other = other.as_str()
        )),
        (Err(problem), Some(id)) if !problem.is_outage() => Ok(id),
        (by_email, _) => by_email,
    }
}

/// The account that the user with this address created.
pub async fn id_by_email(hub: &Hub, email: &str) -> Result<AccountId> {
    let user = users::by_email(hub, email).await?;
    user.own_account_id
        .ok_or_else(|| users::no_such_email(email))
}

pub async fn rename(hub: &Hub, actor: &Actor, id: &AccountId, name: &str) -> Result<()> {
    check_name("name", name)?;
    let name = name.trim();

    let (mut tx, mut account) = hub.begin_as(actor, id).await?;
    if account.name == name {
        return Ok(());
    }

    let detail = format!("{} → {name}", account.name);
    name.clone_into(&mut account.name);
    tx.save(&account).await?;
    security_log::record(hub, &mut tx, actor, id, EventKind::AccountUpdated, &detail).await?;

    Ok(tx.commit().await?)
}

/// A revocation, since cached credentials hold their plan's limits.
pub async fn set_plan(hub: &Hub, actor: &Actor, id: &AccountId, plan: &str) -> Result<()> {
    let (mut tx, mut account) = hub.begin_for(id).await?;
    change_plan(hub, &mut tx, actor, &mut account, Some(plan)).await?;

    revocation::commit(tx, &[Subject::Account(id)]).await
}

pub(super) fn check_plan(hub: &Hub, plan: Option<&str>) -> Result<()> {
    if plan.is_none_or(|plan| hub.config.plans.contains_key(plan)) {
        return Ok(());
    }

    let names: Vec<&str> = hub.config.plans.keys().map(String::as_str).collect();
    Err(invalid!(
        "plan",
        "error-choice",
        choices = names.join(", ").as_str()
    ))
}

/// `None` is the default plan. The caller commits a revocation.
pub(super) async fn change_plan(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account: &mut Account,
    plan: Option<&str>,
) -> Result<()> {
    check_plan(hub, plan)?;

    let earlier = plan_name(hub, account).to_owned();
    account.plan = plan.map(str::to_owned);
    tx.save(account).await?;

    let plan = plan_name(hub, account);
    if earlier == plan {
        return Ok(());
    }

    tx.note_earlier_plan(&account.id, &hub.clock.now().utc_month(), &earlier)
        .await?;
    let detail = format!("{earlier} → {plan}");
    security_log::record(hub, tx, actor, &account.id, EventKind::PlanChanged, &detail).await
}

/// Gives operator-defined scopes, and returns all that the account then holds.
pub async fn add_scopes(
    hub: &Hub,
    actor: &Actor,
    id: &AccountId,
    names: &[String],
) -> Result<Scopes> {
    let catalog = &hub.config.catalog;
    let (tx, mut account) = hub.begin_for(id).await?;

    for name in names {
        catalog.resolve([name.as_str()])?;
    }

    // The built-in scopes are not stored, since every account holds them.
    let added = names
        .iter()
        .map(String::as_str)
        .filter(|name| catalog.added.contains_key(*name));
    account.granted_scopes = without(&account.granted_scopes, names)
        .iter()
        .chain(added)
        .collect();

    save_scopes(hub, tx, actor, &account, &format!("+ {}", names.join(" "))).await
}

/// Takes operator-defined scopes away, and returns all that the account then holds.
pub async fn remove_scopes(
    hub: &Hub,
    actor: &Actor,
    id: &AccountId,
    names: &[String],
) -> Result<Scopes> {
    let catalog = &hub.config.catalog;
    let (tx, mut account) = hub.begin_for(id).await?;

    for name in names {
        // A scope that has left the settings file can still be taken away.
        if account.granted_scopes.contains(name) {
            continue;
        }

        catalog.resolve([name.as_str()])?;
        if catalog.held(&Scopes::default()).contains(name) {
            return Err(invalid!(
                "scope",
                "error-scope-for-everyone",
                scope = name.as_str()
            ));
        }
    }

    account.granted_scopes = without(&account.granted_scopes, names);

    save_scopes(hub, tx, actor, &account, &format!("− {}", names.join(" "))).await
}

fn without(scopes: &Scopes, names: &[String]) -> Scopes {
    let is_named = |scope: &str| names.iter().any(|name| name == scope);
    scopes.iter().filter(|scope| !is_named(scope)).collect()
}

/// A revocation either way, since cached credentials hold their scopes.
async fn save_scopes(
    hub: &Hub,
    mut tx: Transaction,
    actor: &Actor,
    account: &Account,
    detail: &str,
) -> Result<Scopes> {
    tx.save(account).await?;
    security_log::record(
        hub,
        &mut tx,
        actor,
        &account.id,
        EventKind::ScopesChanged,
        detail,
    )
    .await?;
    revocation::commit(tx, &[Subject::Account(&account.id)]).await?;

    Ok(hub.config.catalog.held(&account.granted_scopes))
}

/// Stops the account's keys, tokens, apps and webhooks, and signs out the members who have no other
/// account to use.
pub async fn disable(hub: &Hub, actor: &Actor, id: &AccountId) -> Result<()> {
    let (mut tx, mut account) = hub.begin_for(id).await?;
    mark_disabled(hub, &mut tx, actor, &mut account).await?;

    revocation::commit(tx, &[Subject::Account(id)]).await
}

pub(super) async fn mark_disabled(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account: &mut Account,
) -> Result<()> {
    account.disabled = true;
    tx.save(account).await?;
    tx.end_portal_visits(&account.id, None).await?;

    for member in tx.lock_members(&account.id).await? {
        if !tx.has_enabled_account(&member.id).await? {
            tx.end_sessions(&member.id, None).await?;
        }
    }

    security_log::record(hub, tx, actor, &account.id, EventKind::AccountDisabled, "").await
}

/// Brings back all that [`disable`] stopped but the sessions.
pub async fn enable(hub: &Hub, actor: &Actor, id: &AccountId) -> Result<()> {
    let (mut tx, mut account) = hub.begin_for(id).await?;
    mark_enabled(hub, &mut tx, actor, &mut account).await?;

    // Caches also hold that a key's account is disabled.
    revocation::commit(tx, &[Subject::Account(id)]).await
}

pub(super) async fn mark_enabled(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account: &mut Account,
) -> Result<()> {
    account.disabled = false;
    tx.save(account).await?;

    security_log::record(hub, tx, actor, &account.id, EventKind::AccountEnabled, "").await
}
