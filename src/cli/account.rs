//! `account`: creating accounts, and what only the operator can do to them.

use clap::{Args, Subcommand};
use serde_json::{Value, json};

use super::read_password;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::identity::passwords::{self, Removals};
use crate::service::identity::{accounts, addresses, users};
use crate::service::views::AccountView;

#[derive(Args)]
pub struct Owner {
    /// The account's id or external id, or the e-mail address of the user who created it
    #[arg(long, value_name = "ID_OR_EMAIL")]
    account: String,
}

impl Owner {
    pub async fn id(&self, hub: &Hub) -> Result<AccountId> {
        accounts::resolve(hub, &self.account).await
    }
}

/// The account named, or else every account.
#[derive(Args)]
pub struct Owners {
    /// Only this account's
    #[arg(long, value_name = "ID_OR_EMAIL")]
    account: Option<String>,
}

impl Owners {
    pub async fn ids(&self, hub: &Hub) -> Result<Vec<AccountId>> {
        if let Some(named) = &self.account {
            return Ok(vec![accounts::resolve(hub, named).await?]);
        }

        let all = accounts::all(hub).await?;
        Ok(all.into_iter().map(|found| found.account.id).collect())
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Create an account with its secret and publishable keys
    Create {
        #[arg(long)]
        email: String,
        /// Read the password from standard input
        #[arg(long, required = true)]
        password_stdin: bool,
        #[arg(long)]
        name: Option<String>,
    },
    /// List the accounts
    List,
    /// Give an account operator-defined scopes, or take them away
    Grant {
        #[command(flatten)]
        owner: Owner,
        #[arg(long, required = true, num_args = 1..)]
        scope: Vec<String>,
        #[arg(long)]
        remove: bool,
    },
    /// Put an account on a plan from the settings file
    SetPlan {
        #[command(flatten)]
        owner: Owner,
        #[arg(long)]
        plan: String,
    },
    /// Set a new password for the user with this address, or an account's first owner, and end every session
    ResetPassword {
        #[command(flatten)]
        owner: Owner,
        /// Read the password from standard input
        #[arg(long, required = true)]
        password_stdin: bool,
        /// Also turn two-factor sign-in off
        #[arg(long)]
        remove_totp: bool,
        /// Also remove the user's passkeys and linked providers
        #[arg(long)]
        remove_other_sign_ins: bool,
    },
    /// Confirm that an address belongs to the user who has it, so that apps are told it
    ConfirmEmail {
        #[arg(long)]
        email: String,
    },
    /// Stop every credential of an account at once
    Disable(Owner),
    /// Undo `disable`
    Enable(Owner),
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    let actor = &Actor::COMMAND_LINE;

    match command {
        Command::Create { email, name, .. } => {
            let name = name.unwrap_or_default();
            let created = accounts::create(hub, actor, &email, &name, &read_password()?).await?;

            let mut result =
                json!({ "id": created.account.id, "secret_key": created.secret_key.expose() });
            if hub.config.meter_api {
                result["publishable_key"] = json!(created.publishable_key.expose());
            }
            Ok(result)
        }
        Command::List => {
            let mut listed = Vec::new();
            for found in accounts::all(hub).await? {
                let view = AccountView::new(hub, found);

                // Programs know the field by this name too.
                let mut fields = json!(view);
                fields["granted_scopes"] = json!(view.scopes);
                listed.push(fields);
            }

            Ok(listed.into())
        }
        Command::Grant {
            owner,
            scope,
            remove,
        } => {
            let id = owner.id(hub).await?;
            let held = if remove {
                accounts::remove_scopes(hub, actor, &id, &scope).await?
            } else {
                accounts::add_scopes(hub, actor, &id, &scope).await?
            };

            Ok(json!({ "scopes": held }))
        }
        Command::SetPlan { owner, plan } => {
            accounts::set_plan(hub, actor, &owner.id(hub).await?, &plan).await?;
            Ok(json!({ "plan": plan }))
        }
        Command::ResetPassword {
            owner,
            remove_totp,
            remove_other_sign_ins,
            ..
        } => {
            let user = if owner.account.contains('@') {
                users::by_email(hub, &owner.account).await?
            } else {
                accounts::first_owner(hub, &owner.id(hub).await?).await?
            };
            let removals = Removals {
                totp: remove_totp,
                other_ways: remove_other_sign_ins,
            };
            passwords::reset(hub, actor, &user.id, &read_password()?, removals).await?;

            Ok(json!({ "id": user.own_account_id }))
        }
        Command::ConfirmEmail { email } => {
            let user = addresses::confirm(hub, actor, &email).await?;
            Ok(json!({ "user": user.id, "email": user.email }))
        }
        Command::Disable(owner) => {
            let id = owner.id(hub).await?;
            accounts::disable(hub, actor, &id).await?;
            Ok(json!({ "id": id, "disabled": true }))
        }
        Command::Enable(owner) => {
            let id = owner.id(hub).await?;
            accounts::enable(hub, actor, &id).await?;
            Ok(json!({ "id": id, "disabled": false }))
        }
    }
}
