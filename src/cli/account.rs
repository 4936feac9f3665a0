use clap::{Args, Subcommand};
use serde_json::{Value, json};

use super::read_password;
use crate::model::common::problem::Result;
use crate::model::common::security_event::Source;
use crate::service::Hub;
use crate::service::billing::statements;
use crate::service::identity::{accounts, passwords};

#[derive(Args)]
pub struct Owner {
    /// The e-mail address of the account's user
    #[arg(long, value_name = "EMAIL")]
    account: String,
}

impl Owner {
    pub async fn id(&self, hub: &Hub) -> Result<String> {
        accounts::id_by_email(hub, &self.account).await
    }
}

/// The account named, or else every account.
#[derive(Args)]
pub struct Owners {
    /// Only this account's
    #[arg(long, value_name = "EMAIL")]
    account: Option<String>,
}

impl Owners {
    pub async fn ids(&self, hub: &Hub) -> Result<Vec<String>> {
        match &self.account {
            Some(email) => Ok(vec![accounts::id_by_email(hub, email).await?]),
            None => Ok(accounts::list(hub)
                .await?
                .into_iter()
                .map(|(account, _)| account.id)
                .collect()),
        }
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
    /// Set a new password and end every session
    ResetPassword {
        #[command(flatten)]
        owner: Owner,
        /// Read the password from standard input
        #[arg(long, required = true)]
        password_stdin: bool,
        /// Also turn two-factor sign-in off
        #[arg(long)]
        remove_totp: bool,
    },
    /// Stop every credential of an account at once
    Disable(Owner),
    /// Undo `disable`
    Enable(Owner),
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    let set_disabled = async |owner: Owner, disabled: bool| {
        let id = owner.id(hub).await?;
        accounts::set_disabled(hub, &id, disabled)
            .await
            .map(|()| json!({ "id": id, "disabled": disabled }))
    };
    match command {
        Command::Create { email, name, .. } => {
            let created = accounts::create(
                hub,
                Source::CommandLine,
                &email,
                &name.unwrap_or_default(),
                &read_password()?,
            )
            .await?;
            let (secret, publishable) = (
                created.secret_key.expose(),
                created.publishable_key.expose(),
            );
            Ok(
                json!({ "id": created.user.account_id, "secret_key": secret, "publishable_key": publishable }),
            )
        }
        Command::List => {
            let accounts = accounts::list(hub).await?.into_iter().map(|(account, user)| {
                json!({
                    "id": account.id, "email": user.email, "name": account.name, "plan": statements::plan_of(hub, &account).0,
                    "granted_scopes": account.granted_scopes, "disabled": account.disabled, "created_at": account.created_at,
                })
            });
            Ok(accounts.collect())
        }
        Command::Grant {
            owner,
            scope,
            remove,
        } => Ok(
            json!({ "scopes": accounts::grant(hub, &owner.id(hub).await?, &scope, remove).await? }),
        ),
        Command::SetPlan { owner, plan } => accounts::set_plan(hub, &owner.id(hub).await?, &plan)
            .await
            .map(|()| json!({ "plan": plan })),
        Command::ResetPassword {
            owner, remove_totp, ..
        } => {
            let id = owner.id(hub).await?;
            passwords::reset(hub, &id, &read_password()?, remove_totp)
                .await
                .map(|()| json!({ "id": id }))
        }
        Command::Disable(owner) => set_disabled(owner, true).await,
        Command::Enable(owner) => set_disabled(owner, false).await,
    }
}
