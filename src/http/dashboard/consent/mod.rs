//! Asking an account whether an app may act for it: in the browser flow, and for a device.

mod authorize;
mod device;
mod logout;
pub mod posted_requests;

use askama::Template;
use axum::routing::get;
use serde::Deserialize;

use crate::http::edge::Routes;
use crate::http::pages::form::Text;
use crate::http::pages::page::Page;
use crate::http::pages::paths;
use crate::http::pages::visit::Visit;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::model::identity::session::SignedIn;
use crate::model::oauth::authorization_request::Decision;
use crate::model::oauth::grant::Consenter;
use crate::model::oauth::openid::Authentication;
use crate::model::oauth::permission::Permission;
use crate::model::oauth::redirect::{self, with_reply};
use crate::service::oauth::clients::Client;

pub fn routes() -> Routes {
    Routes::pages(
        "",
        [
            (
                paths::AUTHORIZE,
                get(authorize::ask).post(authorize::decide),
            ),
            (
                paths::DEVICE,
                get(device::device_form).post(device::decide_device),
            ),
            (paths::LOGOUT, get(logout::ask).post(logout::confirm)),
        ],
    )
}

#[derive(Template)]
#[template(path = "consent.html")]
pub struct Consent<'a> {
    pub page: &'a Page,
    pub client: &'a Client,
    pub permission: &'a Permission,
    /// Those that the person may answer for, the current one first.
    pub accounts: Vec<SignedIn>,
    /// One of these two is empty.
    pub returns_to: &'a str,
    pub user_code: &'a str,
}

impl Consent<'_> {
    fn document_host(&self) -> Option<String> {
        let url = self.client.registration.document_url.as_deref();
        url.map(redirect::host_of)
    }

    fn return_host(&self) -> String {
        redirect::host_of(self.returns_to)
    }

    fn returns_to_device(&self) -> bool {
        redirect::is_on_device(self.returns_to)
    }

    /// The link that signs in as somebody else and comes back.
    fn switch_account(&self) -> String {
        with_reply(paths::SIGN_IN, &[("next", &self.page.action)])
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ConsentForm {
    decision: Text,
    account: Text,
}

impl ConsentForm {
    /// The one that was chosen, or else the one that the form was shown in.
    pub fn account(&self, visit: &Visit) -> Option<AccountId> {
        let current = visit.member.as_ref().map(|who| &who.account.id);
        let shown = visit.shown_account.as_ref().or(current);

        self.account
            .filled()
            .map(AccountId::from)
            .or(shown.cloned())
    }

    pub fn decision(&self) -> Result<Decision> {
        match &*self.decision {
            "allow" => Ok(Decision::Allow),
            "deny" => Ok(Decision::Deny),
            _ => Err(invalid!(
                "decision",
                "error-choice",
                choices = "allow, deny"
            )),
        }
    }
}

pub fn consenter(who: &SignedIn) -> Consenter<'_> {
    Consenter {
        account_id: &who.account.id,
        user_id: &who.user.id,
        authentication: Some(Authentication::of(&who.session)),
    }
}
