//! The dashboard's cookies.

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::Response;
use cookie::{Cookie, SameSite};

use crate::config::Config;
use crate::model::common::time::{DAY, HOUR};
use crate::service::identity::sessions::SESSION_TTL;

named_enum!(Name {
    Session = "eh_session",
    /// A random id that forms and the device mark are tied to.
    Browser = "eh_browser",
    /// Shows that this browser has signed in before.
    DeviceMark = "eh_device",
    Language = "eh_language",
    /// The ticket of a trip to a provider.
    SingleSignOn = "eh_sso",
});

const SECURE_PREFIX: &str = "__Host-";

/// Whether a `name=value` pair of a `Cookie` header is one of these.
pub fn is_ours(pair: &[u8]) -> bool {
    let pair = pair.strip_prefix(SECURE_PREFIX.as_bytes()).unwrap_or(pair);
    let name = pair.split(|byte| *byte == b'=').next().unwrap_or_default();

    str::from_utf8(name).is_ok_and(|name| Name::parse(name.trim_end()).is_some())
}

impl Name {
    /// On https the `__Host-` prefix keeps a sibling host from planting the cookie.
    fn spelled(self, config: &Config) -> String {
        let prefix = if config.is_https() { SECURE_PREFIX } else { "" };
        format!("{prefix}{self}")
    }

    /// The first cookie of this name, unless it is empty.
    pub fn read(self, config: &Config, headers: &HeaderMap) -> Option<String> {
        let name = self.spelled(config);
        let lines = headers
            .get_all(header::COOKIE)
            .iter()
            .map(|line| String::from_utf8_lossy(line.as_bytes()));
        let mut cookies = lines.flat_map(Cookie::split_parse).flatten();

        let value = cookies
            .find(|cookie| cookie.name() == name)?
            .value()
            .to_owned();
        (!value.is_empty()).then_some(value)
    }

    /// An empty value removes the cookie.
    pub fn set(self, config: &Config, response: &mut Response, value: &str) {
        let lifetime = match self {
            Self::Session => SESSION_TTL,
            Self::SingleSignOn => HOUR,
            Self::Browser | Self::DeviceMark | Self::Language => 365 * DAY,
        };
        let max_age = if value.is_empty() { 0 } else { lifetime };

        let cookie = Cookie::build((self.spelled(config), value))
            .path("/")
            .http_only(true)
            .same_site(SameSite::Lax)
            .secure(config.is_https())
            .max_age(cookie::time::Duration::seconds(max_age));

        if let Ok(line) = HeaderValue::try_from(cookie.to_string()) {
            response.headers_mut().append(header::SET_COOKIE, line);
        }
    }
}
