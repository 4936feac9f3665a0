//! Settings → Account.

use askama::Template;
use axum::response::{IntoResponse, Redirect, Response};
use qrcode::QrCode;
use qrcode::render::svg;
use serde::Deserialize;

use super::cookies::Name;
use super::form::{Checkbox, Form, Password, Text};
use super::member::Member;
use super::member::{AtLeast, Owner, Viewer};
use super::page::{Confirm, Page, done};
use crate::model::common::problem::{Problem, Result};
use crate::model::identity::session::SignedIn;
use crate::service::account_deletion;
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

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ProfileForm {
    name: Text,
    private_by_default: Checkbox,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct PasswordForm {
    current_password: Password,
    new_password: Password,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct EnrolmentForm {
    /// The sealed secret that the QR code showed.
    offer: Text,
    code: Text,
    current_password: Password,
}

/// Proof that the person at the browser is the user.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ConfirmationForm {
    current_password: Password,
    code: Text,
}

async fn show_account(member: &Member, page: &Page) -> Result<Response> {
    let who = &member.who;
    let recovery_codes_left = two_factor::recovery_codes_left(&member.hub, &who.user.id).await?;
    let new_recovery_codes = member.take_secret(RECOVERY_SLOT).await?;

    page.show(&AccountPage {
        page,
        who,
        recovery_codes_left,
        new_recovery_codes,
    })
}

pub async fn show(member: AtLeast<Viewer>) -> Result<Response> {
    show_account(&member, &member.page()).await
}

pub async fn update(member: AtLeast<Owner>, Form(form): Form<ProfileForm>) -> Result<Response> {
    let profile = accounts::Profile {
        name: &form.name,
        private_by_default: form.private_by_default.is_checked,
    };

    match accounts::update_profile(&member.hub, member.account_id(), profile).await {
        Ok(()) => Ok(done(PAGE, "saved")),
        Err(problem) => show_account(&member, &member.page_with(problem)?).await,
    }
}

pub async fn change_password(
    member: AtLeast<Viewer>,
    Form(form): Form<PasswordForm>,
) -> Result<Response> {
    let hub = &member.hub;
    let current = &form.current_password.0;
    let new = &form.new_password.0;

    let changed = match passwords::change(hub, &member.actor(), &member.who, current, new).await {
        Ok(changed) => changed,
        Err(problem) => return show_account(&member, &member.page_with(problem)?).await,
    };

    // The old device mark went with the old password.
    let mark = sessions::device_mark(hub, &changed.user, &member.browser_id);
    let mut response = done(PAGE, "password-changed");
    Name::Session.set(&hub.config, &mut response, changed.session_token.expose());
    Name::DeviceMark.set(&hub.config, &mut response, &mark);

    Ok(response)
}

pub async fn resend_confirmation(member: AtLeast<Viewer>) -> Response {
    mail::request_confirmation(&member.hub, &member.who.user, member.language);
    done(PAGE, "confirmation-sent")
}

fn show_two_factor(member: &Member, page: &Page, earlier_offer: Option<&str>) -> Result<Response> {
    if member.who.user.has_second_factor() {
        return Ok(Redirect::to(PAGE).into_response());
    }

    let enrolment = two_factor::offer(&member.hub, &member.who, earlier_offer);
    let qr_code = draw_qr_code(&enrolment.uri)?;
    page.show(&TwoFactor {
        page,
        enrolment,
        qr_code,
    })
}

/// An SVG element, without the XML declaration that a file would have.
fn draw_qr_code(text: &str) -> Result<String> {
    let code = QrCode::new(text).map_err(Problem::internal)?;
    let file = code.render::<svg::Color>().min_dimensions(200, 200).build();

    let start = file.find("<svg").unwrap_or(0);
    Ok(file[start..].to_owned())
}

pub async fn two_factor_form(member: AtLeast<Viewer>) -> Result<Response> {
    show_two_factor(&member, &member.page(), None)
}

pub async fn enable_two_factor(
    member: AtLeast<Viewer>,
    Form(form): Form<EnrolmentForm>,
) -> Result<Response> {
    let hub = &member.hub;
    let actor = member.actor();
    let password = &form.current_password.0;

    match two_factor::enable(hub, &actor, &member.who, password, &form.offer, &form.code).await {
        Ok(recovery_codes) => {
            member
                .slot(RECOVERY_SLOT)
                .keep(hub, &recovery_codes)
                .await?;
            Ok(done(PAGE, "saved"))
        }
        Err(problem) => show_two_factor(&member, &member.page_with(problem)?, form.offer.filled()),
    }
}

/// A confirmation that takes the password, and the second factor if there is one.
fn ask_to_confirm(member: &Member, page: &Page, topic: &'static str) -> Result<Response> {
    let user = &member.who.user;

    page.show(&Confirm {
        asks_password: true,
        asks_code: user.has_second_factor(),
        ..Confirm::new(page, topic, &user.email, PAGE)
    })
}

pub async fn two_factor_off_form(member: AtLeast<Viewer>) -> Result<Response> {
    ask_to_confirm(&member, &member.page(), "two-factor-off")
}

pub async fn disable_two_factor(
    member: AtLeast<Viewer>,
    Form(form): Form<ConfirmationForm>,
) -> Result<Response> {
    let actor = member.actor();
    let password = &form.current_password.0;

    match two_factor::disable(&member.hub, &actor, &member.who, password, &form.code).await {
        Ok(()) => Ok(done(PAGE, "saved")),
        Err(problem) => ask_to_confirm(&member, &member.page_with(problem)?, "two-factor-off"),
    }
}

pub async fn delete_form(member: AtLeast<Owner>) -> Result<Response> {
    ask_to_confirm(&member, &member.page(), "delete-account")
}

pub async fn delete(
    member: AtLeast<Owner>,
    Form(form): Form<ConfirmationForm>,
) -> Result<Response> {
    let actor = member.actor();
    let password = &form.current_password.0;

    match account_deletion::delete(&member.hub, &actor, &member.who, password, &form.code).await {
        Ok(()) => Ok(done("/sign-in", "account-deleted")),
        Err(problem) => ask_to_confirm(&member, &member.page_with(problem)?, "delete-account"),
    }
}
