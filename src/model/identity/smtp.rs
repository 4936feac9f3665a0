//! What `SMTP_URL` says about the mail server.

use percent_encoding::percent_decode_str;
use url::Url;

use crate::model::common::network::is_loopback_host;
use crate::model::common::secret::Secret;

/// How the connection is encrypted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encryption {
    /// `smtps://`: TLS from the start.
    Implicit,
    /// `?tls=required`, and the default: STARTTLS, or no mail.
    Required,
    /// `?tls=opportunistic`: STARTTLS where it is offered.
    Opportunistic,
    /// The default on loopback, where nobody can come between: STARTTLS if it works, with any certificate.
    Unchecked,
    /// `?tls=none`.
    None,
}

pub struct SmtpUrl {
    pub host: String,
    pub port: u16,
    pub encryption: Encryption,
    /// The user name and the password.
    pub login: Option<(String, Secret)>,
    /// The URL's path, if the operator has chosen the name to greet the server with.
    pub own_name: Option<String>,
}

impl SmtpUrl {
    pub fn parse(text: &str) -> Option<Self> {
        let url = Url::parse(text).ok()?;
        let host = decode(url.host_str()?.trim_matches(['[', ']']))?;

        // Any other parameter may be a misspelling of this one.
        let tls = match &url.query_pairs().collect::<Vec<_>>()[..] {
            [] => None,
            [(name, value)] if name == "tls" => Some(value.to_string()),
            _ => return None,
        };

        let (encryption, usual_port) = match (url.scheme(), tls.as_deref()) {
            ("smtps", None | Some("required")) => (Encryption::Implicit, 465),
            ("smtp", Some("required")) => (Encryption::Required, 587),
            ("smtp", Some("opportunistic")) => (Encryption::Opportunistic, 587),
            ("smtp", Some("none")) => (Encryption::None, 25),
            ("smtp", None) if is_loopback_host(&host) => (Encryption::Unchecked, 25),
            ("smtp", None) => (Encryption::Required, 25),
            _ => return None,
        };

        let login = match url.password() {
            Some(password) => Some((decode(url.username())?, decode(password)?.into())),
            None => None,
        };
        let own_name = url.path().trim_matches('/');

        Some(Self {
            host: idna::domain_to_ascii(&host).unwrap_or(host),
            port: url.port().unwrap_or(usual_port),
            encryption,
            login,
            own_name: (!own_name.is_empty()).then(|| own_name.to_owned()),
        })
    }
}

fn decode(text: &str) -> Option<String> {
    Some(percent_decode_str(text).decode_utf8().ok()?.into_owned())
}
