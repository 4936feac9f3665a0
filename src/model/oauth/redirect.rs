//! Redirect URIs: what may be registered, what matches, and how a reply is added.

use url::Url;

use crate::model::common::problem::Result;

const LONGEST: usize = 2000;
const LOOPBACK_ORIGINS: [&str; 3] = ["http://127.0.0.1", "http://[::1]", "http://localhost"];

/// https, http on loopback, or a native app's reverse-domain scheme (RFC 8252).
pub fn check_registration(uri: &str) -> Result<()> {
    let printable = uri
        .bytes()
        .all(|byte| byte.is_ascii_graphic() && !b"\\\"<>*".contains(&byte));
    let url = Url::parse(uri)
        .ok()
        .filter(|_| printable && uri.len() <= LONGEST);
    let url = url.ok_or_else(|| invalid!("redirect_uri", "error-redirect-malformed", uri = uri))?;
    if url.fragment().is_some() || !url.username().is_empty() || url.password().is_some() {
        return Err(invalid!("redirect_uri", "error-redirect-extras"));
    }
    // The reply would repeat the name, and the app could read the wrong one.
    if let Some((name, _)) = url
        .query_pairs()
        .find(|(name, _)| matches!(&**name, "code" | "state" | "iss" | "error"))
    {
        return Err(invalid!(
            "redirect_uri",
            "error-redirect-reserved",
            name = &*name
        ));
    }
    let allowed = match url.scheme() {
        "https" => uri.starts_with("https://"),
        "http" => split_loopback(uri).is_some(),
        scheme => scheme.contains('.'),
    };
    if allowed {
        Ok(())
    } else {
        Err(invalid!("redirect_uri", "error-redirect-scheme", uri = uri))
    }
}

/// Exact, except that a loopback IP literal may come with any port (RFC 8252 §7.3).
pub fn matches(registered: &str, asked: &str) -> bool {
    registered == asked
        || split_loopback(registered).is_some_and(|parts| {
            !parts.0.ends_with("localhost") && Some(parts) == split_loopback(asked)
        })
}

/// The loopback origin without its port, and what follows the port.
fn split_loopback(uri: &str) -> Option<(&'static str, &str)> {
    let (origin, rest) = LOOPBACK_ORIGINS
        .into_iter()
        .find_map(|origin| Some((origin, uri.strip_prefix(origin)?)))?;
    let (port, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let is_port = |digits: &str| {
        digits.bytes().all(|byte| byte.is_ascii_digit()) && digits.parse::<u16>().is_ok()
    };
    (port.is_empty() || port.strip_prefix(':').is_some_and(is_port)).then_some((origin, path))
}

/// Appends to the URI as it was registered, since parsing and printing it again could change it.
pub fn with_reply(uri: &str, reply: &[(&str, &str)]) -> String {
    let separator = match uri.split_once('?') {
        None => "?",
        Some((_, query)) if query.is_empty() || query.ends_with('&') => "",
        Some(_) => "&",
    };
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(reply)
        .finish();
    format!("{uri}{separator}{query}")
}

/// The path if it stays on this site, for "go back there after signing in".
pub fn local_path(next: &str) -> Option<&str> {
    let plain = next
        .bytes()
        .all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    let path = next.split(['?', '#']).next().unwrap_or_default();
    (plain && path.starts_with('/') && !path.contains("//")).then_some(next)
}
