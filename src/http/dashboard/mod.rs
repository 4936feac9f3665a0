//! The pages that people see: the dashboard, signing in, consent and the docs.

mod account;
mod apps;
mod consent;
mod cookies;
mod docs;
mod form;
mod keys;
mod page;
mod recovery;
mod sign_in;
mod streams;
mod visit;
mod webhooks;

use axum::Router;
use axum::middleware::from_fn_with_state;
use axum::response::Redirect;
use axum::routing::{get, post};

pub use self::page::error_page;
pub use self::visit::IsPage;
use crate::service::Hub;

pub fn router(hub: &Hub) -> Router<Hub> {
    let home = get(async || Redirect::to(keys::PAGE));
    let settings = Router::new()
        .route("/api-keys", get(keys::overview))
        .route("/api-keys/new", get(keys::new_form).post(keys::create))
        .route("/api-keys/origins", post(keys::set_origins))
        .route("/api-keys/{id}/roll", get(keys::roll_form).post(keys::roll))
        .route(
            "/api-keys/{id}/revoke",
            get(keys::revoke_form).post(keys::revoke),
        )
        .route("/oauth-apps", get(apps::list))
        .route("/oauth-apps/new", get(apps::new_form).post(apps::create))
        .route("/oauth-apps/{id}", get(apps::edit_form).post(apps::update))
        .route(
            "/oauth-apps/{id}/roll",
            get(apps::roll_form).post(apps::roll),
        )
        .route(
            "/oauth-apps/{id}/delete",
            get(apps::delete_form).post(apps::delete),
        )
        .route("/connected-apps", get(apps::connected))
        .route("/connected-apps/{id}/disconnect", post(apps::disconnect))
        .route("/account", get(account::show).post(account::update))
        .route("/account/password", post(account::change_password))
        .route("/account/confirm-email", post(account::resend_confirmation))
        .route(
            "/account/two-factor",
            get(account::two_factor_form).post(account::enable_two_factor),
        )
        .route(
            "/account/two-factor/off",
            get(account::two_factor_off_form).post(account::disable_two_factor),
        )
        .route(
            "/account/delete",
            get(account::delete_form).post(account::delete),
        )
        .route("/security-log", get(account::security_log));
    Router::new()
        .nest("/dashboard/settings", settings)
        .route("/dashboard/streams", get(streams::list))
        .route("/dashboard/streams/{id}", get(streams::show))
        .route(
            "/dashboard/streams/{id}/records",
            get(streams::latest_records),
        )
        .route("/dashboard/streams/{id}/live", get(streams::follow))
        .route(
            "/dashboard/streams/{id}/report.csv",
            get(streams::spreadsheet),
        )
        .route("/dashboard/webhooks", get(webhooks::list))
        .route(
            "/dashboard/webhooks/{id}",
            get(webhooks::show).post(webhooks::act),
        )
        .route(
            "/dashboard/webhooks/{id}/delete",
            get(webhooks::delete_form).post(webhooks::delete),
        )
        .route("/dashboard/usage", get(account::usage))
        .route("/sign-in", get(sign_in::form).post(sign_in::submit))
        .route(
            "/sign-in/code",
            get(sign_in::code_form).post(sign_in::submit_code),
        )
        .route(
            "/sign-up",
            get(sign_in::sign_up_form).post(sign_in::sign_up),
        )
        .route("/sign-out", post(sign_in::sign_out))
        .route("/language", get(sign_in::switch_language))
        .route(
            "/forgot-password",
            get(recovery::forgot_form).post(recovery::send_link),
        )
        .route(
            "/reset-password",
            get(recovery::reset_form).post(recovery::reset),
        )
        .route(
            "/confirm-email",
            get(recovery::confirm_form).post(recovery::confirm),
        )
        .route("/oauth/authorize", get(consent::ask).post(consent::decide))
        .route(
            "/device",
            get(consent::device_form).post(consent::decide_device),
        )
        .route("/docs", get(docs::show))
        .route_layer(from_fn_with_state(hub.clone(), visit::receive))
        .route("/", home.clone())
        .route("/dashboard", home.clone())
        .route("/dashboard/", home.clone())
        .route("/dashboard/settings", home)
}
