//! Settings → Team.

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use axum::routing::{get, post};
use serde::Deserialize;

use crate::http::edge::Routes;
use crate::http::pages::form::{Checkbox, Form, Text};
use crate::http::pages::member::{AtLeast, Fresh, Member, Owner, Teammate};
use crate::http::pages::page::{Confirm, Page, done};
use crate::http::pages::paths;
use crate::model::common::ids::UserId;
use crate::model::common::problem::Result;
use crate::model::identity::invitation::Invitation;
use crate::model::identity::membership::{Role, SecondFactorRule, TeamMember};
use crate::model::identity::session::SignedIn;
use crate::model::oauth::holders::EntranceKind;
use crate::model::webhooks::webhook::WebhookStatus;
use crate::service::identity::{invitations, members};
use crate::service::shown_secrets::ShownSecrets;

const LINK_SLOT: &str = "invitation";

pub fn routes() -> Routes {
    Routes::pages(
        paths::TEAM,
        [
            ("", get(show).post(invite)),
            ("/withdraw", post(withdraw)),
            ("/rules", post(set_rule)),
            ("/leave", get(leave_form).post(leave)),
            ("/{id}", get(role_form).post(set_role)),
            ("/{id}/remove", get(remove_form).post(remove)),
            ("/{id}/hand-over", get(hand_over_form).post(hand_over)),
        ],
    )
}

#[derive(Template)]
#[template(path = "team.html")]
struct TeamPage<'a> {
    page: &'a Page,
    who: &'a SignedIn,
    is_fresh: bool,
    team: Vec<TeamMember>,
    invitations: Vec<Invitation>,
    /// What those who have left still know.
    shown: ShownSecrets,
    form: &'a InviteForm,
    new_link: Option<String>,
}

#[derive(Template)]
#[template(path = "team_member.html")]
struct MemberPage<'a> {
    page: &'a Page,
    member: TeamMember,
    is_self: bool,
}

#[derive(Template)]
#[template(path = "remove_member.html")]
struct RemovePage<'a> {
    page: &'a Page,
    member: TeamMember,
    shown: ShownSecrets,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct InviteForm {
    email: Text,
    role: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct RoleForm {
    role: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct RuleForm {
    require_second_factor: Checkbox,
}

fn parse_role(text: &str) -> Result<Role> {
    Role::parse(text)
        .ok_or_else(|| invalid!("role", "error-choice", choices = "viewer, developer, owner"))
}

async fn show_team(member: &Member, page: &Page, form: &InviteForm) -> Result<Response> {
    let hub = &member.hub;
    let who = &member.who;

    let mut open = Vec::new();
    if who.role == Role::Owner {
        open = invitations::list(hub, &who.account.id).await?;
    }
    let mut shown = ShownSecrets::default();
    if who.role >= Role::Developer {
        shown = ShownSecrets::find(hub, &who.account.id, None).await?;
    }

    page.show(&TeamPage {
        page,
        who,
        is_fresh: member.is_fresh().await?,
        team: members::list(hub, &who.account.id).await?,
        invitations: open,
        shown,
        form,
        new_link: member.take_secret(LINK_SLOT).await?,
    })
}

/// Back to the page, with the notice or with the reason for the refusal.
async fn conclude(member: &Member, outcome: Result<()>, notice: &str) -> Result<Response> {
    match outcome {
        Ok(()) => Ok(done(paths::TEAM, notice)),
        Err(problem) => {
            show_team(member, &member.page_with(problem)?, &InviteForm::default()).await
        }
    }
}

async fn show(member: AtLeast<Teammate>) -> Result<Response> {
    show_team(&member, &member.page(), &InviteForm::default()).await
}

async fn invite(member: Fresh<AtLeast<Owner>>, Form(form): Form<InviteForm>) -> Result<Response> {
    let hub = &member.hub;
    let role = parse_role(&form.role)?;

    match invitations::invite(
        hub,
        &member.actor(),
        member.account_id(),
        &form.email,
        role,
        member.language,
    )
    .await
    {
        Ok(link) => {
            member.slot(LINK_SLOT).keep(hub, &link).await?;
            Ok(done(paths::TEAM, "invited"))
        }
        Err(problem) => show_team(&member, &member.page_with(problem)?, &form).await,
    }
}

async fn withdraw(member: AtLeast<Owner>, Form(form): Form<InviteForm>) -> Result<Response> {
    invitations::withdraw(
        &member.hub,
        &member.actor(),
        member.account_id(),
        &form.email,
    )
    .await?;
    Ok(done(paths::TEAM, "withdrawn"))
}

async fn set_rule(member: Fresh<AtLeast<Owner>>, Form(form): Form<RuleForm>) -> Result<Response> {
    let rule = if form.require_second_factor.is_checked {
        SecondFactorRule::Required
    } else {
        SecondFactorRule::Optional
    };

    let outcome = members::set_rule(&member.hub, &member.actor(), &member.who, rule).await;
    conclude(&member, outcome, "saved").await
}

async fn role_form(owner: Fresh<AtLeast<Owner>>, Path(id): Path<UserId>) -> Result<Response> {
    let member = members::get(&owner.hub, owner.account_id(), &id).await?;

    let page = &owner.page();
    page.show(&MemberPage {
        page,
        member,
        is_self: id == owner.who.user.id,
    })
}

async fn set_role(
    owner: Fresh<AtLeast<Owner>>,
    Path(id): Path<UserId>,
    Form(form): Form<RoleForm>,
) -> Result<Response> {
    let role = Some(parse_role(&form.role)?);

    let outcome =
        members::set_role(&owner.hub, &owner.actor(), owner.account_id(), &id, role).await;
    conclude(&owner, outcome, "saved").await
}

async fn hand_over_form(owner: Fresh<AtLeast<Owner>>, Path(id): Path<UserId>) -> Result<Response> {
    let member = members::get(&owner.hub, owner.account_id(), &id).await?;

    let page = &owner.page();
    page.show(&Confirm::new(page, "hand-over", &member.email, paths::TEAM))
}

async fn hand_over(owner: Fresh<AtLeast<Owner>>, Path(id): Path<UserId>) -> Result<Response> {
    let outcome = members::hand_over(&owner.hub, &owner.actor(), &owner.who, &id).await;
    conclude(&owner, outcome, "handed-over").await
}

/// Ending somebody's access takes no fresh proof, so that nothing delays it.
async fn remove_form(owner: AtLeast<Owner>, Path(id): Path<UserId>) -> Result<Response> {
    let member = members::get(&owner.hub, owner.account_id(), &id).await?;
    let shown = ShownSecrets::find(&owner.hub, owner.account_id(), Some(&id)).await?;

    let page = &owner.page();
    page.show(&RemovePage {
        page,
        member,
        shown,
    })
}

async fn remove(owner: AtLeast<Owner>, Path(id): Path<UserId>) -> Result<Response> {
    let outcome =
        members::set_role(&owner.hub, &owner.actor(), owner.account_id(), &id, None).await;
    conclude(&owner, outcome, "removed").await
}

async fn leave_form(member: AtLeast<Teammate>) -> Result<Response> {
    let page = &member.page();
    page.show(&Confirm::new(
        page,
        "leave",
        &member.who.account.name,
        paths::TEAM,
    ))
}

async fn leave(member: AtLeast<Teammate>) -> Result<Response> {
    let own_id = &member.who.user.id;

    match members::set_role(
        &member.hub,
        &member.actor(),
        member.account_id(),
        own_id,
        None,
    )
    .await
    {
        Ok(()) => Ok(done(paths::ACCOUNTS, "left")),
        refusal => conclude(&member, refusal, "").await,
    }
}
