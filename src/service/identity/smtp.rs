//! Handing one message to the mail server, in a form that strict ones accept.

use lettre::message::Mailbox;
use lettre::message::header::{ContentType, HeaderName, HeaderValue, MIME_VERSION_1_0};
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use lettre::{Address, Message};
use url::Url;

use crate::model::common::ids::new_id;
use crate::model::common::names::with_ascii_domain;
use crate::model::common::problem::{Problem, Result};
use crate::model::identity::smtp::{Encryption, SmtpUrl};
use crate::service::Hub;

/// A plain-text message.
pub(super) struct Letter<'a> {
    pub to: &'a str,
    pub subject: String,
    pub body: String,
}

/// Does nothing where mail is not set up.
pub(super) async fn send(hub: &Hub, letter: Letter<'_>) -> Result<()> {
    let (Some(url), Some(from)) = (&hub.config.smtp_url, &hub.config.mail_from) else {
        return Ok(());
    };
    let server =
        SmtpUrl::parse(url.expose()).ok_or_else(|| Problem::internal("SMTP_URL cannot be used"))?;

    let from = Mailbox::new(from.name.clone(), ascii_address(from.email.as_ref())?);
    let own_name = own_name(hub, &server, &from);
    let message = compose(from, letter)?;

    let _permit = hub.identity.smtp_connections.acquire().await;
    deliver(&server, &own_name, &message)
        .await
        .map_err(|error| {
            let lacks_tls = server.encryption == Encryption::Required && (error.is_client() || error.to_string().contains("certificate"));
            let advice = if lacks_tls { ". Give the mail server a certificate that can be verified, or add ?tls=none to SMTP_URL" } else { "" };

            Problem::internal(format!("{error}{advice}"))
        })
}

/// A server without SMTPUTF8 takes a Cyrillic domain only as punycode.
fn ascii_address(email: &str) -> Result<Address> {
    with_ascii_domain(email).parse().map_err(Problem::internal)
}

/// Strict servers refuse a greeting that is not a full domain name.
fn own_name(hub: &Hub, server: &SmtpUrl, from: &Mailbox) -> ClientId {
    let url = Url::parse(&hub.config.auth_url).ok();
    let public_name = url
        .as_ref()
        .and_then(Url::domain)
        .filter(|name| name.contains('.'));

    let name = server
        .own_name
        .as_deref()
        .or(public_name)
        .unwrap_or(from.email.domain());
    ClientId::Domain(name.to_owned())
}

fn compose(from: Mailbox, letter: Letter<'_>) -> Result<Message> {
    let id = format!("<{}@{}>", new_id("mail"), from.email.domain());
    // RFC 3834: so that no out-of-office reply quotes the link back.
    let automatic = HeaderValue::new(
        HeaderName::new_from_ascii_str("Auto-Submitted"),
        "auto-generated".into(),
    );

    Message::builder()
        .message_id(Some(id))
        .from(from)
        .to(ascii_address(letter.to)?.into())
        .subject(letter.subject)
        .header(MIME_VERSION_1_0)
        .header(ContentType::TEXT_PLAIN)
        .raw_header(automatic)
        .body(letter.body)
        .map_err(Problem::internal)
}

async fn deliver(server: &SmtpUrl, own_name: &ClientId, message: &Message) -> Result<(), Error> {
    let mut connection = connect(server, own_name).await?;

    if let Some((user, password)) = &server.login {
        if !connection.is_encrypted() {
            tracing::warn!(
                "the password in SMTP_URL crosses the network in the clear; use ?tls=required to forbid that"
            );
        }

        let credentials = Credentials::new(user.clone(), password.expose().to_owned());
        connection.auth(DEFAULT_MECHANISMS, &credentials).await?;
    }
    connection
        .send(message.envelope(), &message.formatted())
        .await?;

    // The message has been taken, whatever happens now.
    let _ = connection.quit().await;
    Ok(())
}

async fn connect(server: &SmtpUrl, own_name: &ClientId) -> Result<AsyncSmtpConnection, Error> {
    let address = (server.host.as_str(), server.port);
    let open = |tls| AsyncSmtpConnection::connect_tokio1(address, None, own_name, tls, None);
    let is_unchecked = server.encryption == Encryption::Unchecked;
    let tls = || {
        TlsParameters::builder(server.host.clone())
            .dangerous_accept_invalid_certs(is_unchecked)
            .dangerous_accept_invalid_hostnames(is_unchecked)
            .build()
    };

    if server.encryption == Encryption::Implicit {
        return open(Some(tls()?)).await;
    }

    let mut connection = open(None).await?;
    let should_encrypt = match server.encryption {
        Encryption::Required => true,
        Encryption::Opportunistic | Encryption::Unchecked => connection.can_starttls(),
        Encryption::Implicit | Encryption::None => false,
    };
    if !should_encrypt {
        return Ok(connection);
    }

    match connection.starttls(tls()?, own_name).await {
        Ok(()) => Ok(connection),
        // As mail servers do among themselves, but never with a password.
        Err(_) if is_unchecked && server.login.is_none() => open(None).await,
        Err(error) => Err(error),
    }
}
