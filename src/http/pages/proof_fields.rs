//! The fields with which a form asks for proof of who is sending it.

use serde::Deserialize;

use super::form::{Password, Text};
use super::member::Person;
use super::paths;
use crate::model::common::problem::Result;
use crate::model::oauth::redirect::with_reply;
use crate::service::identity::ways_in::WaysIn;

/// The fields with which a form asks for proof itself.
#[derive(Default)]
pub struct Asks {
    pub password: bool,
    pub code: bool,
    /// Where the person can use another method instead. Empty if they have none.
    pub other_ways: String,
    /// They cannot use a password, and so must go there first.
    pub needs_other_way: bool,
}

impl Asks {
    /// None at all for someone who has just given proof. `back` is the form's page.
    pub async fn of(person: &Person, back: &str) -> Result<Self> {
        let login = &person.login;
        let ways = WaysIn::of(&person.hub, login).await?;
        if login.session.waives_password(person.hub.clock.now()) && !ways.passkey_only {
            return Ok(Self::default());
        }

        Ok(Self {
            password: true,
            code: login.user.has_second_factor(),
            other_ways: if ways.has_others() {
                with_reply(paths::PROOF, &[("next", back)])
            } else {
                String::new()
            },
            needs_other_way: !ways.password || ways.passkey_only,
        })
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ProofForm {
    pub current_password: Password,
    pub code: Text,
}
