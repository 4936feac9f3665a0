//! What an app demands of the person's sign-in (OpenID Connect Core §3.1.2.1).

use serde::{Deserialize, Serialize};

use super::parameters::Parameters;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::identity::session::Session;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Demands {
    pub prompt: Prompt,
    /// Seconds since the person last showed who they are.
    pub max_age: Option<u32>,
    pub id_token_hint: Option<String>,
    pub login_hint: Option<String>,
    pub ui_locales: Option<String>,
}

/// Values that the hub does not know are ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Prompt {
    pub none: bool,
    pub login: bool,
    /// Also for `select_account`, since the consent page is where an account is chosen.
    pub consent: bool,
}

impl Prompt {
    fn parse(text: &str) -> Result<Self> {
        let values: Vec<&str> = text.split_ascii_whitespace().collect();
        if values.contains(&"none") && values.len() > 1 {
            return Err(invalid!("prompt", "error-prompt-none"));
        }

        Ok(Self {
            none: values.contains(&"none"),
            login: values.contains(&"login"),
            consent: values.contains(&"consent") || values.contains(&"select_account"),
        })
    }
}

impl Demands {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            prompt: Prompt::parse(parameters.get("prompt")?.unwrap_or_default())?,
            max_age: parameters.get("max_age")?.map(parse_max_age).transpose()?,
            id_token_hint: parameters.owned("id_token_hint")?,
            login_hint: parameters.owned("login_hint")?,
            ui_locales: parameters.owned("ui_locales")?,
        })
    }

    /// Whether it can matter when the person signed in.
    pub fn concern_the_session(&self) -> bool {
        self.prompt.login || self.max_age.is_some() || self.id_token_hint.is_some()
    }

    /// Whether a session from before the request will not do.
    pub fn find_too_old(&self, session: &Session, now: Time) -> bool {
        let has_aged = |seconds: u32| session.proved_at.plus(seconds.into()) <= now;
        self.prompt.login || self.max_age.is_some_and(has_aged)
    }
}

fn parse_max_age(text: &str) -> Result<u32> {
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(invalid!("max_age", "error-max-age"));
    }

    // What does not fit is longer than any session.
    Ok(text.parse().unwrap_or(u32::MAX))
}
