//! `member`: the people in an account.

use std::collections::BTreeSet;

use clap::Subcommand;
use serde_json::{Value, json};

use super::account::Owner;
use crate::model::common::ids::AccountId;
use crate::model::common::names::{checked_email, email_key};
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::{Role, TeamMember};
use crate::service::Hub;
use crate::service::identity::addresses::{self, Holder};
use crate::service::identity::{invitations, members, users};
use crate::service::shown_secrets::ShownSecrets;
use crate::service::views::MemberView;

const ACTOR: &Actor = &Actor::COMMAND_LINE;

#[derive(Subcommand)]
pub enum Command {
    /// Add a user to an account, or change their role. A new address gets an invitation
    Add {
        #[command(flatten)]
        owner: Owner,
        #[arg(long)]
        email: String,
        #[arg(long, value_parser = ["viewer", "developer", "owner"])]
        role: String,
    },
    /// End a person's access and the grants that they gave, or withdraw their invitation
    Remove {
        #[command(flatten)]
        owner: Owner,
        #[arg(long)]
        email: String,
    },
    /// List an account's members
    List(Owner),
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    match command {
        Command::Add { owner, email, role } => {
            let role = Role::parse(&role).ok_or_else(|| invalid!("role", "error-malformed"))?;
            let account_id = owner.id(hub).await?;

            let mut added = add(hub, &account_id, &checked_email(&email)?, role).await?;
            added["account"] = json!(account_id);
            Ok(added)
        }
        Command::Remove { owner, email } => remove(hub, &owner.id(hub).await?, &email).await,
        Command::List(owner) => {
            let team = members::list(hub, &owner.id(hub).await?).await?;
            Ok(team.into_iter().map(view).collect())
        }
    }
}

fn view(member: TeamMember) -> Value {
    json!(MemberView::new(member))
}

async fn find(hub: &Hub, account_id: &AccountId, email: &str) -> Result<Option<TeamMember>> {
    let team = members::list(hub, account_id).await?;
    Ok(team
        .into_iter()
        .find(|member| email_key(&member.email) == email_key(email)))
}

async fn add(hub: &Hub, account_id: &AccountId, email: &str, role: Role) -> Result<Value> {
    let is_proven = addresses::holder_of(hub, email).await? == Holder::Proven;

    if let Some(member) = find(hub, account_id, email).await? {
        // A member can type any address as their own.
        if role > member.role && !is_proven {
            return Err(problem!(Conflict, "error-promote-unproven", email = email));
        }

        members::set_role(hub, ACTOR, account_id, &member.user_id, Some(role)).await?;
        return Ok(view(TeamMember { role, ..member }));
    }

    // Anybody may have signed up with the address, so only its proven holder gets in without a link.
    if !is_proven {
        let language = hub.config.brand.default_language();
        let url = invitations::invite(hub, ACTOR, account_id, email, role, language).await?;
        // Waits for the mail.
        hub.stop().await?;

        eprintln!(
            "note: no user has confirmed this address, so it is invited. Give its owner the link."
        );
        return Ok(json!({ "email": email, "role": role, "url": url.expose() }));
    }

    let user = users::by_email(hub, email).await?;
    members::add(hub, ACTOR, account_id, &user.id, role).await?;
    Ok(view(members::get(hub, account_id, &user.id).await?))
}

async fn remove(hub: &Hub, account_id: &AccountId, email: &str) -> Result<Value> {
    let Some(member) = find(hub, account_id, email).await? else {
        if invitations::withdraw(hub, ACTOR, account_id, email).await? {
            return Ok(json!({ "email": email }));
        }
        return Err(problem!(NotFound, "error-no-member"));
    };

    members::set_role(hub, ACTOR, account_id, &member.user_id, None).await?;

    let shown = ShownSecrets::find(hub, account_id, Some(&member.user_id)).await?;
    if !shown.is_empty() {
        eprintln!(
            "note: they hold the keys and apps below, which still work, and the webhooks, which are paused. \
             Settings → Team says what to do about each."
        );
    }
    Ok(json!({
        "user": member.user_id,
        "email": member.email,
        "keys": shown.keys.iter().map(|shown| &shown.item.id).collect::<Vec<_>>(),
        "apps": shown.apps.iter().map(|held| &held.app_id).collect::<BTreeSet<_>>(),
        "webhooks": shown.webhooks.iter().map(|shown| &shown.item.id).collect::<Vec<_>>(),
    }))
}
