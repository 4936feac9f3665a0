//! The dashboard's cookies.

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::Response;
use cookie::{Cookie, SameSite};

use crate::config::Config;
use crate::model::common::time::DAY;
use crate::service::identity::sessions::SESSION_TTL;

#[derive(Clone, Copy)]
pub enum Name {
    Session,
    /// A random id that forms and the device mark are tied to.
    Browser,
    DeviceMark,
    Language,
}

impl Name {
    /// On https the `__Host-` prefix keeps a sibling host from planting the cookie.
    fn spelled(self, config: &Config) -> String {
        let name = match self {
            Self::Session => "eh_session",
            Self::Browser => "eh_browser",
            Self::DeviceMark => "eh_device",
            Self::Language => "eh_language",
        };
        format!("{}{name}", if config.is_https() { "__Host-" } else { "" })
    }

    pub fn read(self, config: &Config, headers: &HeaderMap) -> Option<String> {
        let name = self.spelled(config);
        let lines = headers
            .get_all(header::COOKIE)
            .iter()
            .map(|line| String::from_utf8_lossy(line.as_bytes()));
        let found = lines
            .flat_map(Cookie::split_parse)
            .flatten()
            .find(|cookie| cookie.name() == name);
        found
            .map(|cookie| cookie.value().to_owned())
            .filter(|value| !value.is_empty())
    }

    /// An empty value removes the cookie.
    pub fn set(self, config: &Config, response: &mut Response, value: &str) {
        let seconds = match self {
            _ if value.is_empty() => 0,
            Self::Session => SESSION_TTL,
            _ => 365 * DAY,
        };
        let cookie = Cookie::build((self.spelled(config), value))
            .path("/")
            .http_only(true)
            .same_site(SameSite::Lax);
        let cookie = cookie
            .secure(config.is_https())
            .max_age(cookie::time::Duration::seconds(seconds));
        if let Ok(line) = HeaderValue::try_from(cookie.to_string()) {
            response.headers_mut().append(header::SET_COOKIE, line);
        }
    }
}
