//! Signing in through a provider. A person is known by its issuer and their subject, and never by
//! their address.

use serde::{Deserialize, Serialize};

use super::{Arrival, Purpose, links};
use crate::model::common::names::checked_email;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::identity::provider::{Identity, ProviderLink};
use crate::model::identity::session::SignInMethod;
use crate::model::identity::user::User;
use crate::service::Hub;
use crate::service::identity::addresses::{self, Holder};
use crate::service::identity::sessions::{self, Browser, Evidence, Opened};
use crate::service::identity::tickets::{Carried, Ticket};
use crate::service::identity::{accounts, invitations, users};

pub struct Entered {
    pub opened: Opened,
    /// Of the account that a new user was given.
    pub secret_key: Option<Secret>,
    pub next: String,
}

pub enum Outcome {
    Entered(Entered),
    /// Another user has the address, and must sign in to link. If the address can be claimed from
    /// them instead, this has the ticket for that.
    AddressTaken {
        email: String,
        claim: Option<String>,
    },
}

#[derive(Serialize, Deserialize)]
struct Claim {
    provider: String,
    identity: Identity,
    next: String,
}

impl Carried for Claim {
    const KIND: &str = "address claim";
}

fn evidence(hub: &Hub, identity: &Identity, link_id: String) -> Evidence {
    Evidence {
        method: SignInMethod::Provider,
        // With no time, the provider may have answered from an old session.
        proved_at: identity.proved_at(hub.clock.now()).unwrap_or_default(),
        opened_with: Some(link_id),
    }
}

pub async fn finish(hub: &Hub, arrival: Arrival<'_>, browser: &Browser<'_>) -> Result<Outcome> {
    let Arrival {
        provider, identity, ..
    } = &arrival;

    let link = hub
        .store
        .read()
        .provider_link(&provider.issuer, &identity.subject)
        .await?;
    if let Some(link) = link {
        return known(hub, arrival, link, browser)
            .await
            .map(Outcome::Entered);
    }

    let email = address_of(&arrival)?;
    let claim = match addresses::holder_of(hub, &email).await? {
        Holder::Nobody => return newcomer(hub, arrival, browser).await.map(Outcome::Entered),
        Holder::Unproven if identity.email_verified => {
            let claim = Claim {
                provider: provider.name.clone(),
                identity: identity.clone(),
                next: arrival.next,
            };
            Some(Ticket::seal(hub, browser.id, claim))
        }
        Holder::Unproven | Holder::Proven => None,
    };
    Ok(Outcome::AddressTaken { email, claim })
}

/// For a person who says that the user with their address is somebody else.
pub async fn claim_address(hub: &Hub, sealed: &str, browser: &Browser<'_>) -> Result<Entered> {
    let ticket = Ticket::<Claim>::open(hub, browser.id, sealed)?;
    let mut tx = hub.store.begin().await?;
    ticket.spend(hub, &mut tx).await?;
    tx.commit().await?;

    let Claim {
        provider,
        identity,
        next,
    } = ticket.value;
    let provider = &super::client(hub, &provider)?.provider;
    newcomer(
        hub,
        Arrival {
            provider,
            identity,
            purpose: Purpose::SignIn,
            next,
        },
        browser,
    )
    .await
}

fn address_of(arrival: &Arrival<'_>) -> Result<String> {
    checked_email(arrival.identity.email.as_deref().unwrap_or_default()).map_err(|_| {
        problem!(
            Forbidden,
            "error-sso-no-email",
            name = arrival.provider.label.as_str()
        )
    })
}

async fn known(
    hub: &Hub,
    arrival: Arrival<'_>,
    link: ProviderLink,
    browser: &Browser<'_>,
) -> Result<Entered> {
    let (mut tx, mut user) = users::begin_for(hub, &link.user_id).await?;

    // It may have been unlinked meanwhile.
    let linked = tx.provider_links(&user.id).await?;
    if !linked.iter().any(|still| still.id == link.id) {
        return Err(problem!(InvalidRequest, "error-ticket"));
    }
    users::spend_change(hub, &mut tx, &user).await?;
    let link = ProviderLink {
        passed_at: hub.clock.now(),
        ..link
    };
    tx.save(&link).await?;
    links::confirm_address(&mut tx, &mut user, &arrival.identity).await?;

    let opened = sessions::admit(
        hub,
        tx,
        &user,
        browser,
        evidence(hub, &arrival.identity, link.id),
    )
    .await?;
    Ok(Entered {
        opened,
        secret_key: None,
        next: arrival.next,
    })
}

/// Someone who is on their way to an invitation gets no account of their own.
async fn newcomer(hub: &Hub, arrival: Arrival<'_>, browser: &Browser<'_>) -> Result<Entered> {
    let Arrival {
        provider,
        identity,
        next,
        ..
    } = &arrival;
    let email = address_of(&arrival)?;
    let actor = &Actor::visitor(browser.address);

    let is_invited = invitations::leads_to_one_for(hub, next, &email).await?;
    if !is_invited && provider.domains.is_empty() {
        accounts::check_may_sign_up(hub, actor).await?;
    }

    let user = User {
        email_confirmed: identity.email_verified,
        ..User::new(email.clone(), None)
    };
    let mut tx = hub.store.begin().await?;
    addresses::add_user(hub, &mut tx, actor, &user).await?;

    let mut secret_key = None;
    if !is_invited {
        let name = accounts::name_or_default("", &email);
        secret_key = Some(
            accounts::add_for(hub, &mut tx, actor, user.clone(), name)
                .await?
                .secret_key,
        );
    }

    let link = ProviderLink {
        made_user: true,
        ..links::new_link(hub, &user, provider, identity)
    };
    links::add(hub, &mut tx, actor, &user, provider, &link).await?;
    let opened = sessions::open(hub, tx, &user, browser, evidence(hub, identity, link.id)).await?;
    Ok(Entered {
        opened,
        secret_key,
        next: arrival.next,
    })
}
