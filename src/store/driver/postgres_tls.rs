//! `sslmode` and `sslrootcert` with libpq's meanings, which the driver does not read itself.

use std::borrow::Cow;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{
    WebPkiSupportedAlgorithms, aws_lc_rs, verify_tls12_signature, verify_tls13_signature,
};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use rustls_platform_verifier::BuilderVerifierExt;
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::store::{Result, StoreError};

/// A database URL, with the two parameters that the driver must not see taken out.
struct SplitUrl<'a> {
    rest: String,
    ssl_mode: &'a str,
    root_certificate: Option<Cow<'a, str>>,
}

impl<'a> SplitUrl<'a> {
    fn new(url: &'a str) -> Self {
        let (base, query) = url.split_once('?').unwrap_or((url, ""));
        let mut ssl_mode = "prefer";
        let mut root_certificate = None;
        let mut kept = Vec::new();

        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=') {
                Some(("sslmode", value)) => ssl_mode = value,
                Some(("sslrootcert", value)) => {
                    root_certificate = Some(percent_decode_str(value).decode_utf8_lossy());
                }
                _ => kept.push(pair),
            }
        }

        Self {
            rest: format!("{base}?{}", kept.join("&")),
            ssl_mode,
            root_certificate,
        }
    }
}

/// The driver's settings, and the TLS connector that the URL asks for.
pub fn configure(url: &str) -> Result<(tokio_postgres::Config, MakeRustlsConnect)> {
    let url = SplitUrl::new(url);

    let mut config: tokio_postgres::Config = url
        .rest
        .parse()
        .map_err(|_| unusable("it is not a PostgreSQL URL, or has an unknown parameter"))?;
    config.ssl_mode(encryption(&url)?);

    let tls = MakeRustlsConnect::new(verification(&url)?);
    Ok((config, tls))
}

/// Whether the connection must be encrypted. Naming a root certificate rules out falling back to
/// plain text.
fn encryption(url: &SplitUrl) -> Result<SslMode> {
    match url.ssl_mode {
        "disable" => Ok(SslMode::Disable),
        "allow" | "prefer" if url.root_certificate.is_none() => Ok(SslMode::Prefer),
        "allow" | "prefer" | "require" | "verify-ca" | "verify-full" => Ok(SslMode::Require),
        _ => Err(unusable(
            "sslmode must be disable, prefer, require, verify-ca or verify-full",
        )),
    }
}

/// Which certificates the server may present.
fn verification(url: &SplitUrl) -> Result<ClientConfig> {
    let provider = Arc::new(aws_lc_rs::default_provider());
    let any_certificate = Arc::new(AnyCertificate(provider.signature_verification_algorithms));
    let builder = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(unusable)?;

    let must_verify = url.ssl_mode.starts_with("verify");
    let builder = match (url.root_certificate.as_deref(), must_verify) {
        (Some("system"), _) | (None, true) => builder.with_platform_verifier().map_err(unusable)?,
        (Some(path), _) => builder.with_root_certificates(read_roots(path)?),
        (None, false) => builder
            .dangerous()
            .with_custom_certificate_verifier(any_certificate),
    };

    Ok(builder.with_no_client_auth())
}

fn read_roots(path: &str) -> Result<RootCertStore> {
    let unreadable = |error| unusable(format!("sslrootcert {path}: {error}"));
    let mut roots = RootCertStore::empty();

    for certificate in CertificateDer::pem_file_iter(path).map_err(unreadable)? {
        let certificate = certificate.map_err(unreadable)?;
        roots.add(certificate).map_err(unusable)?;
    }

    Ok(roots)
}

fn unusable(reason: impl std::fmt::Display) -> StoreError {
    StoreError::Failed(format!("DATABASE_URL cannot be used: {reason}"))
}

/// `prefer` and `require` encrypt without asking who the server is.
#[derive(Debug)]
struct AnyCertificate(WebPkiSupportedAlgorithms);

type Verified<T> = std::result::Result<T, rustls::Error>;

impl ServerCertVerifier for AnyCertificate {
    fn verify_server_cert(
        &self,
        _: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Verified<ServerCertVerified> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Verified<HandshakeSignatureValid> {
        verify_tls12_signature(message, cert, signed, &self.0)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Verified<HandshakeSignatureValid> {
        verify_tls13_signature(message, cert, signed, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}
