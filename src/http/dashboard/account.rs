//! Settings → Account, the security log, and usage.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use qrcode::QrCode;
use qrcode::render::svg;

use super::cookies::Name;
use super::member::Member;
use super::member::{AtLeast, Owner, Viewer};
use super::page::{Confirm, Page, done};
use crate::model::billing::plan::Plan;
use crate::model::billing::usage::Usage;
use crate::model::common::cursor::List;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::security_event::{ActorKind, SecurityEvent};
use crate::model::identity::session::SignedIn;
use crate::service::account_deletion;
use crate::service::billing::statements::{self, Billing};
use crate::service::common::security_log;
use crate::service::identity::two_factor::{self, Enrolment};
use crate::service::identity::{accounts, mail, passwords, sessions};

const PAGE: &str = "/dashboard/settings/account";
const RECOVERY_SLOT: &str = "recovery codes";

#[derive(Template)]
#[template(path = "account.html")]
struct AccountPage<'a> {
    page: &'a Page,
    who: &'a SignedIn,
    recovery_codes_left: i64,
    new_recovery_codes: Option<String>,
}

#[derive(Template)]
#[template(path = "two_factor.html")]
struct TwoFactor<'a> {
    page: &'a Page,
    enrolment: Enrolment,
    /// Our own SVG, of squares only.
    qr_code: String,
}

#[derive(Template)]
#[template(path = "security_log.html")]
struct SecurityLog<'a> {
    page: &'a Page,
    events: List<SecurityEvent>,
}

#[derive(Template)]
#[template(path = "usage.html")]
struct UsagePage<'a> {
    page: &'a Page,
    billing: Billing,
    plan: &'a Plan,
    history: Vec<(String, Usage)>,
}

impl UsagePage<'_> {
    #[allow(clippy::cast_precision_loss, reason = "amounts are far below 2^53")]
    fn money(&self, minor_units: i64) -> String {
        let places = self.plan.decimal_places();
        format!(
            "{}\u{a0}{}",
            self.page.decimal(
                minor_units as f64 / 10_f64.powi(places.into()),
                places.into()
            ),
            self.plan.currency
        )
    }
}

async fn show_account(member: &Member, page: &Page) -> Result<Response> {
    let recovery_codes_left =
        two_factor::recovery_codes_left(&member.hub, &member.who.user.id).await?;
    page.show(&AccountPage {
        page,
        who: &member.who,
        recovery_codes_left,
        new_recovery_codes: member.take_secret(RECOVERY_SLOT).await?,
    })
}

pub async fn show(member: AtLeast<Viewer>) -> Result<Response> {
    show_account(&member, &member.page()).await
}

pub async fn update(member: AtLeast<Owner>) -> Result<Response> {
    let form = &member.form;
    match accounts::update_profile(
        &member.hub,
        member.account_id(),
        accounts::Profile {
            name: form.text("name"),
            private_by_default: form.is_checked("private_by_default"),
        },
    )
    .await
    {
        Ok(()) => Ok(done(PAGE, "saved")),
        Err(problem) => show_account(&member, &member.page_with(problem)?).await,
    }
}

pub async fn change_password(member: AtLeast<Viewer>) -> Result<Response> {
    let (hub, form) = (&member.hub, &member.form);
    match passwords::change(
        hub,
        &member.actor(),
        &member.who,
        &form.secret("current_password"),
        &form.secret("new_password"),
    )
    .await
    {
        Ok(passwords::Changed {
            user,
            session_token: token,
        }) => {
            let mut response = done(PAGE, "password-changed");
            Name::Session.set(&hub.config, &mut response, token.expose());
            Name::DeviceMark.set(
                &hub.config,
                &mut response,
                &sessions::device_mark(hub, &user, &member.browser_id),
            );
            Ok(response)
        }
        Err(problem) => show_account(&member, &member.page_with(problem)?).await,
    }
}

pub async fn resend_confirmation(member: AtLeast<Viewer>) -> Response {
    mail::request_confirmation(&member.hub, &member.who.user, member.language);
    done(PAGE, "confirmation-sent")
}

fn show_two_factor(member: &Member, page: &Page) -> Result<Response> {
    if member.who.user.sealed_totp_secret.is_some() {
        return Ok(Redirect::to(PAGE).into_response());
    }
    let enrolment = two_factor::offer(&member.hub, &member.who, member.form.optional("offer"));
    let drawing = QrCode::new(&enrolment.uri)
        .map_err(Problem::internal)?
        .render::<svg::Color>()
        .min_dimensions(200, 200)
        .build();
    let qr_code = drawing[drawing.find("<svg").unwrap_or(0)..].to_owned();
    page.show(&TwoFactor {
        page,
        enrolment,
        qr_code,
    })
}

pub async fn two_factor_form(member: AtLeast<Viewer>) -> Result<Response> {
    show_two_factor(&member, &member.page())
}

pub async fn enable_two_factor(member: AtLeast<Viewer>) -> Result<Response> {
    let form = &member.form;
    let password = form.secret("current_password");
    match two_factor::enable(
        &member.hub,
        &member.actor(),
        &member.who,
        &password,
        form.text("offer"),
        form.text("code"),
    )
    .await
    {
        Ok(recovery_codes) => member
            .slot(RECOVERY_SLOT)
            .keep(&member.hub, &recovery_codes)
            .await
            .map(|()| done(PAGE, "saved")),
        Err(problem) => show_two_factor(&member, &member.page_with(problem)?),
    }
}

/// A confirmation that takes the password, and the second factor if there is one.
fn ask_to_confirm(member: &Member, page: &Page, topic: &'static str) -> Result<Response> {
    let user = &member.who.user;
    page.show(&Confirm {
        asks_password: true,
        asks_code: user.sealed_totp_secret.is_some(),
        ..Confirm::new(page, topic, &user.email, PAGE)
    })
}

pub async fn two_factor_off_form(member: AtLeast<Viewer>) -> Result<Response> {
    ask_to_confirm(&member, &member.page(), "two-factor-off")
}

pub async fn disable_two_factor(member: AtLeast<Viewer>) -> Result<Response> {
    let form = &member.form;
    match two_factor::disable(
        &member.hub,
        &member.actor(),
        &member.who,
        &form.secret("current_password"),
        form.text("code"),
    )
    .await
    {
        Ok(()) => Ok(done(PAGE, "saved")),
        Err(problem) => ask_to_confirm(&member, &member.page_with(problem)?, "two-factor-off"),
    }
}

pub async fn delete_form(member: AtLeast<Owner>) -> Result<Response> {
    ask_to_confirm(&member, &member.page(), "delete-account")
}

pub async fn delete(member: AtLeast<Owner>) -> Result<Response> {
    let form = &member.form;
    match account_deletion::delete(
        &member.hub,
        &member.actor(),
        &member.who,
        &form.secret("current_password"),
        form.text("code"),
    )
    .await
    {
        Ok(()) => Ok(done("/sign-in", "account-deleted")),
        Err(problem) => ask_to_confirm(&member, &member.page_with(problem)?, "delete-account"),
    }
}

pub async fn security_log(member: AtLeast<Viewer>) -> Result<Response> {
    let page = &member.page();
    page.show(&SecurityLog {
        page,
        events: security_log::list(&member.hub, member.account_id(), &member.query.paging())
            .await?,
    })
}

pub async fn usage(member: AtLeast<Viewer>) -> Result<Response> {
    let (hub, account, page) = (&member.hub, &member.who.account, &member.page());
    let billing = statements::billing(hub, account).await?;
    page.show(&UsagePage {
        page,
        billing,
        plan: statements::plan_of(hub, account).1,
        history: statements::history(hub, &account.id).await?,
    })
}
