//! The pages that people see: the dashboard, signing in, consent and the docs.

mod account;
mod accounts;
mod apps;
mod authorize;
mod consent;
mod credential_names;
mod device;
mod docs;
mod email;
mod invitation;
mod keys;
mod logout;
mod passkeys;
mod portal;
mod posted_requests;
mod proof;
mod recovery;
mod request_log;
mod restricted_keys;
mod security_log;
mod sign_in;
mod sso;
mod streams;
mod team;
mod two_factor;
mod usage;
mod usage_chart;
mod webhook_forms;
mod webhooks;

use axum::middleware::{from_fn, from_fn_with_state};
use axum::routing::{get, post};

use crate::http::edge::Routes;
use crate::http::pages::{paths, visit};
use crate::http::rest::openapi::DescribeApi;
use crate::service::Hub;

/// The API is another surface, so whoever assembles them passes its description in.
pub fn routes(hub: &Hub, describe_api: DescribeApi) -> Routes {
    let receive = from_fn_with_state(hub.clone(), visit::receive);
    let routes = if hub.config.meter_api {
        meter_data()
    } else {
        Routes::default()
    };

    routes
        .merge(Routes::pages(
            "/dashboard",
            [
                ("/usage", get(usage::show)),
                ("/requests", get(request_log::show)),
            ],
        ))
        .merge(settings())
        .merge(personal())
        .merge(outside())
        .merge(docs::routes(describe_api))
        .wrap(|router| router.route_layer(receive))
        .wrap(|router| router.route_layer(from_fn(posted_requests::turn_into_links)))
}

fn settings() -> Routes {
    let list = [
        ("/api-keys", get(keys::overview)),
        (
            "/api-keys/new",
            get(restricted_keys::new_form).post(restricted_keys::create),
        ),
        ("/api-keys/first", post(keys::create_first)),
        (
            "/api-keys/{id}/edit",
            get(restricted_keys::edit_form).post(restricted_keys::edit),
        ),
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
        ("/oauth-apps/{id}/end-overlap", post(apps::end_overlap)),
        ("/oauth-apps/{id}/keep-uri", post(apps::keep_redirect_uri)),
        ("/connected-apps", get(apps::connected)),
        ("/connected-apps/{id}/disconnect", post(apps::disconnect)),
        ("/account", get(account::show).post(account::update)),
        (
            "/account/delete",
            get(account::delete_form).post(account::delete),
        ),
        ("/team", get(team::show).post(team::invite)),
        ("/team/withdraw", post(team::withdraw)),
        ("/team/rules", post(team::set_rule)),
        ("/team/leave", get(team::leave_form).post(team::leave)),
        ("/team/{id}", get(team::role_form).post(team::set_role)),
        (
            "/team/{id}/remove",
            get(team::remove_form).post(team::remove),
        ),
        (
            "/team/{id}/hand-over",
            get(team::hand_over_form).post(team::hand_over),
        ),
        ("/security-log", get(security_log::show)),
    ];

    Routes::pages("/dashboard/settings", list)
}

/// The pages that are about the person, in whichever account.
fn personal() -> Routes {
    let settings = [
        ("/password", post(account::change_password)),
        ("/confirm-email", post(account::resend_confirmation)),
        ("/email", get(email::form).post(email::request)),
        (
            "/email/confirm",
            get(email::confirm_form).post(email::confirm),
        ),
        (
            "/password/remove",
            get(account::remove_password_form).post(account::remove_password),
        ),
        ("/passkeys/challenge", get(passkeys::challenge_to_add)),
        ("/passkeys/new", get(passkeys::new_form).post(passkeys::add)),
        (
            "/passkeys/{id}",
            get(passkeys::rename_form).post(passkeys::rename),
        ),
        (
            "/passkeys/{id}/remove",
            get(passkeys::remove_form).post(passkeys::remove),
        ),
        ("/providers", post(sso::link)),
        (
            "/providers/{id}/remove",
            get(sso::unlink_form).post(sso::unlink),
        ),
        ("/sessions", post(account::end_sessions)),
        (
            "/two-factor",
            get(two_factor::two_factor_form).post(two_factor::enable_two_factor),
        ),
        (
            "/two-factor/off",
            get(two_factor::two_factor_off_form).post(two_factor::disable_two_factor),
        ),
        (
            "/recovery-codes",
            get(two_factor::new_codes_form).post(two_factor::replace_codes),
        ),
    ];
    let others = [
        (paths::ACCOUNTS, get(accounts::show).post(accounts::create)),
        ("/dashboard/accounts/switch", post(accounts::switch)),
        (
            "/dashboard/accounts/delete-user",
            get(accounts::delete_user_form).post(accounts::delete_user),
        ),
        (paths::SECOND_FACTOR, get(accounts::second_factor_needed)),
        (paths::PROOF, get(proof::form).post(proof::submit)),
    ];

    Routes::pages(paths::ACCOUNT, settings).merge(Routes::pages("", others))
}

fn meter_data() -> Routes {
    stream_pages().merge(webhook_pages())
}

fn stream_pages() -> Routes {
    use self::streams::{downloads, live, overview, readings, settings, upload};

    let list = [
        ("/streams", get(streams::list)),
        (
            "/streams/new",
            get(settings::new_form).post(settings::create),
        ),
        ("/streams/{id}", get(overview::show)),
        (
            "/streams/{id}/edit",
            get(settings::edit_form).post(settings::edit),
        ),
        (
            "/streams/{id}/delete",
            get(settings::delete_form).post(settings::delete),
        ),
        ("/streams/{id}/records", get(live::latest_records)),
        ("/streams/{id}/live", get(live::follow)),
        ("/streams/{id}/report.csv", get(downloads::totals)),
        ("/streams/{id}/readings.csv", get(downloads::readings)),
        (
            "/streams/{id}/upload",
            get(upload::form).post(upload::receive),
        ),
        ("/streams/{id}/progress", get(upload::progress)),
        (
            "/streams/{id}/add",
            get(readings::new_form).post(readings::create),
        ),
        (
            "/streams/readings/{id}/edit",
            get(readings::edit_form).post(readings::edit),
        ),
        (
            "/streams/readings/{id}/delete",
            get(readings::delete_form).post(readings::delete),
        ),
    ];

    Routes::pages("/dashboard", list)
}

fn webhook_pages() -> Routes {
    let list = [
        ("/webhooks", get(webhooks::list)),
        (
            "/webhooks/new",
            get(webhook_forms::new_form).post(webhook_forms::create),
        ),
        (
            "/webhooks/{id}/edit",
            get(webhook_forms::edit_form).post(webhook_forms::edit),
        ),
        (
            "/webhooks/{id}/roll",
            get(webhook_forms::roll_form).post(webhook_forms::roll),
        ),
        (
            "/webhooks/{id}/deliveries/{delivery}",
            get(webhooks::delivery),
        ),
        ("/webhooks/{id}", get(webhooks::show).post(webhooks::act)),
        (
            "/webhooks/{id}/delete",
            get(webhooks::delete_form).post(webhooks::delete),
        ),
        ("/settings/api-keys/origins", post(keys::set_origins)),
    ];

    Routes::pages("/dashboard", list)
}

/// The pages outside the dashboard's own layout.
fn outside() -> Routes {
    let list = [
        ("/", get(accounts::home)),
        ("/dashboard", get(accounts::home)),
        ("/dashboard/", get(accounts::home)),
        ("/dashboard/settings", get(accounts::home)),
        (paths::SIGN_IN, get(sign_in::form).post(sign_in::submit)),
        (
            "/sign-in/code",
            get(sign_in::code_form).post(sign_in::submit_code),
        ),
        (
            "/sign-up",
            get(sign_in::sign_up_form).post(sign_in::sign_up),
        ),
        ("/sign-out", post(sign_in::sign_out)),
        ("/portal", get(portal::enter)),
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
        (
            "/invitation",
            get(invitation::show).post(invitation::accept),
        ),
        ("/invitation/passkey", get(passkeys::challenge_to_join)),
        ("/sign-in/passkey", get(passkeys::challenge_to_use)),
        (
            "/sign-in/sso/{name}",
            get(sso::start).post(sso::claim_address),
        ),
        ("/sign-in/sso/{name}/callback", get(sso::callback)),
        (
            paths::AUTHORIZE,
            get(authorize::ask).post(authorize::decide),
        ),
        (
            "/device",
            get(device::device_form).post(device::decide_device),
        ),
        (paths::LOGOUT, get(logout::ask).post(logout::confirm)),
    ];

    Routes::pages("", list)
}
