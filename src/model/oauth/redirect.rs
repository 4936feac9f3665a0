//! Redirect URIs: what may be registered, what matches, and how a reply is added.

use url::Url;

use super::app::ClientType;
use crate::model::common::problem::Result;

/// For one app.
pub const MAX_REDIRECT_URIS: usize = 20;
const MAX_URI_BYTES: usize = 2000;
/// What a reply adds to the query.
const REPLY_PARAMETERS: [&str; 4] = ["code", "state", "iss", "error"];
const LOOPBACK_ORIGINS: [&str; 3] = ["http://127.0.0.1", "http://[::1]", "http://localhost"];
/// Schemes that run code, open local things, or send the code over the network in the clear.
const RESERVED_SCHEMES: &str = "about afp android-app blob browser cid cifs content dav davs data \
    devtools dict edge feed file filesystem ftp ftps gopher imap intent irc jar jnlp ldap ldaps \
    mailto mhtml mk mocha news nfs nntp res resource rtsp search search-ms sftp shell shortcuts smb sms ssh \
    tel telnet tftp view-source vnc webcal ws wss";
const RESERVED_PREFIXES: [&str; 9] = [
    "chrome",
    "firefox",
    "googlechrome",
    "opera-",
    "http",
    "itms",
    "microsoft-",
    "ms-",
    "x-safari-",
];

/// https, http on loopback, or a native app's reverse-domain scheme (RFC 8252). A public app's own
/// scheme need not have a dot, as many an editor's has not.
pub fn check_registration(client_type: ClientType, uri: &str) -> Result<()> {
    let malformed = || invalid!("redirect_uri", "error-redirect-malformed", uri = uri);
    let is_allowed = |byte: u8| byte.is_ascii_graphic() && !b"\\\"<>*".contains(&byte);
    if uri.len() > MAX_URI_BYTES || !uri.bytes().all(is_allowed) {
        return Err(malformed());
    }

    let url = Url::parse(uri).map_err(|_| malformed())?;
    if url.fragment().is_some() || !url.username().is_empty() || url.password().is_some() {
        return Err(invalid!("redirect_uri", "error-redirect-extras"));
    }
    check_query(&url)?;

    // `editor://@` parses, but no longer once it has a query.
    Url::parse(&with_reply(uri, &[])).map_err(|_| malformed())?;

    let has_allowed_scheme = match url.scheme() {
        "https" => uri.starts_with("https://"),
        "http" => Loopback::parse(uri).is_some(),
        scheme if scheme.contains('.') => true,
        _ => client_type == ClientType::Public && is_an_apps_own_scheme(&url),
    };
    if !has_allowed_scheme && url.scheme() == "http" {
        return Err(invalid!("redirect_uri", "error-redirect-http", uri = uri));
    }
    if !has_allowed_scheme {
        return Err(invalid!("redirect_uri", "error-redirect-scheme", uri = uri));
    }

    Ok(())
}

/// It has a path or a host, unlike `mailto:` and `data:`, and is none that a browser or the system
/// acts on itself.
fn is_an_apps_own_scheme(url: &Url) -> bool {
    let scheme = url.scheme();
    let is_reserved = RESERVED_SCHEMES
        .split(' ')
        .any(|reserved| reserved == scheme)
        || RESERVED_PREFIXES
            .iter()
            .any(|prefix| scheme.starts_with(prefix))
        || scheme.ends_with("script")
        || scheme.ends_with("-extension");

    // One letter is a drive on Windows.
    scheme.len() > 1 && !scheme.contains('+') && !is_reserved && !url.cannot_be_a_base()
}

/// Refuses a name that the reply would repeat, since the app could read the wrong one.
fn check_query(url: &Url) -> Result<()> {
    for (name, _) in url.query_pairs() {
        let name = name.as_ref();
        if REPLY_PARAMETERS.contains(&name) {
            return Err(invalid!(
                "redirect_uri",
                "error-redirect-reserved",
                name = name
            ));
        }
    }

    Ok(())
}

/// Exact, except that a loopback IP literal may come with any port (RFC 8252 §7.3).
pub fn matches(registered: &str, asked: &str) -> bool {
    if registered == asked {
        return true;
    }

    let Some(registered) = Loopback::parse(registered) else {
        return false;
    };
    let is_ip_literal = !registered.origin.ends_with("localhost");

    is_ip_literal && Loopback::parse(asked) == Some(registered)
}

/// Like [`matches`], but `localhost` may come with any port too. Native apps register it, against RFC 8252's
/// advice, and PKCE keeps the code from any other program that listens there.
pub fn matches_for_public_app(registered: &str, asked: &str) -> bool {
    registered == asked
        || Loopback::parse(registered)
            .is_some_and(|loopback| Loopback::parse(asked) == Some(loopback))
}

/// A loopback URI with its port left out.
#[derive(PartialEq)]
struct Loopback<'a> {
    origin: &'static str,
    path_and_query: &'a str,
}

impl<'a> Loopback<'a> {
    fn parse(uri: &'a str) -> Option<Self> {
        let origin = LOOPBACK_ORIGINS
            .into_iter()
            .find(|origin| uri.starts_with(origin))?;
        let rest = uri.strip_prefix(origin)?;

        let port_end = rest.find(['/', '?']).unwrap_or(rest.len());
        let (port, path_and_query) = rest.split_at(port_end);

        // Anything but a port here, such as `.example.com` or `:80@example.com`, is another host.
        if !port.is_empty() && !port.strip_prefix(':').is_some_and(is_port) {
            return None;
        }

        Some(Self {
            origin,
            path_and_query,
        })
    }
}

/// `parse` alone would accept a leading `+`.
fn is_port(digits: &str) -> bool {
    digits.bytes().all(|byte| byte.is_ascii_digit()) && digits.parse::<u16>().is_ok()
}

/// Where it leads, for a person to judge: a host in ASCII, or an app's own scheme.
pub fn host_of(uri: &str) -> String {
    let Ok(url) = Url::parse(uri) else {
        return String::new();
    };

    match (url.scheme(), url.host_str()) {
        ("http" | "https", Some(host)) => host.to_owned(),
        (scheme, _) => format!("{scheme}:"),
    }
}

/// Whether it leads to a program on the person's own device, which could be any.
pub fn is_on_device(uri: &str) -> bool {
    !uri.starts_with("https://")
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
    // A browser reads `\` as `/`, and drops tabs and line ends.
    let is_allowed = |byte: u8| byte.is_ascii_graphic() && byte != b'\\';
    if !next.bytes().all(is_allowed) {
        return None;
    }

    let path = next.split(['?', '#']).next().unwrap_or_default();
    let stays_here = path.starts_with('/') && !path.contains("//");
    stays_here.then_some(next)
}
