//! The pages that people see: the dashboard, signing in, consent and the docs.

mod account;
mod apps;
mod consent;
mod cookies;
mod docs;
mod forgery;
mod form;
mod keys;
mod member;
mod page;
mod recovery;
mod repeats;
mod security_log;
mod sign_in;
mod streams;
mod usage;
mod visit;
mod webhooks;

use axum::middleware::from_fn_with_state;
use axum::response::Redirect;
use axum::routing::{MethodRouter, get, post};

pub use self::page::error_page;
pub use self::visit::IsPage;
use crate::http::edge::{Routes, Surface};
use crate::service::Hub;

pub fn routes(hub: &Hub) -> Routes {
    let receive = from_fn_with_state(hub.clone(), visit::receive);
    let mut routes = Routes::default()
        .merge(settings())
        .merge(data())
        .merge(outside())
        .wrap(|router| router.route_layer(receive));

    for path in ["/", "/dashboard", "/dashboard/", "/dashboard/settings"] {
        routes = routes.route(Surface::Pages, path, get(async || Redirect::to(keys::PAGE)));
    }

    routes
}

fn pages<const N: usize>(prefix: &str, pages: [(&str, MethodRouter<Hub>); N]) -> Routes {
    let mut routes = Routes::default();
    for (path, methods) in pages {
        routes = routes.route(Surface::Pages, &format!("{prefix}{path}"), methods);
    }

    routes
}

fn settings() -> Routes {
    let list = [
        ("/api-keys", get(keys::overview)),
        ("/api-keys/new", get(keys::new_form).post(keys::create)),
        ("/api-keys/origins", post(keys::set_origins)),
        ("/api-keys/{id}/roll", get(keys::roll_form).post(keys::roll)),
        (
            "/api-keys/{id}/revoke",
            get(keys::revoke_form).post(keys::revoke),
        ),
        ("/oauth-apps", get(apps::list)),
        ("/oauth-apps/new", get(apps::new_form).post(apps::create)),
        ("/oauth-apps/{id}", get(apps::edit_form).post(apps::update)),
        (
            "/oauth-apps/{id}/roll",
            get(apps::roll_form).post(apps::roll),
        ),
        (
            "/oauth-apps/{id}/delete",
            get(apps::delete_form).post(apps::delete),
        ),
        ("/connected-apps", get(apps::connected)),
        ("/connected-apps/{id}/disconnect", post(apps::disconnect)),
        ("/account", get(account::show).post(account::update)),
        ("/account/password", post(account::change_password)),
        ("/account/confirm-email", post(account::resend_confirmation)),
        (
            "/account/two-factor",
            get(account::two_factor_form).post(account::enable_two_factor),
        ),
        (
            "/account/two-factor/off",
            get(account::two_factor_off_form).post(account::disable_two_factor),
        ),
        (
            "/account/delete",
            get(account::delete_form).post(account::delete),
        ),
        ("/security-log", get(security_log::show)),
    ];

    pages("/dashboard/settings", list)
}

fn data() -> Routes {
    let list = [
        ("/streams", get(streams::list)),
        ("/streams/{id}", get(streams::show)),
        ("/streams/{id}/records", get(streams::latest_records)),
        ("/streams/{id}/live", get(streams::follow)),
        ("/streams/{id}/report.csv", get(streams::spreadsheet)),
        ("/webhooks", get(webhooks::list)),
        ("/webhooks/{id}", get(webhooks::show).post(webhooks::act)),
        (
            "/webhooks/{id}/delete",
            get(webhooks::delete_form).post(webhooks::delete),
        ),
        ("/usage", get(usage::show)),
    ];

    pages("/dashboard", list)
}

/// The pages outside the dashboard's own layout.
fn outside() -> Routes {
    let list = [
        (sign_in::PATH, get(sign_in::form).post(sign_in::submit)),
        (
            "/sign-in/code",
            get(sign_in::code_form).post(sign_in::submit_code),
        ),
        (
            "/sign-up",
            get(sign_in::sign_up_form).post(sign_in::sign_up),
        ),
        ("/sign-out", post(sign_in::sign_out)),
        ("/language", get(sign_in::switch_language)),
        (
            "/forgot-password",
            get(recovery::forgot_form).post(recovery::send_link),
        ),
        (
            "/reset-password",
            get(recovery::reset_form).post(recovery::reset),
        ),
        (
            "/confirm-email",
            get(recovery::confirm_form).post(recovery::confirm),
        ),
        (consent::PATH, get(consent::ask).post(consent::decide)),
        (
            "/device",
            get(consent::device_form).post(consent::decide_device),
        ),
        ("/docs", get(docs::show)),
    ];

    pages("", list)
}
