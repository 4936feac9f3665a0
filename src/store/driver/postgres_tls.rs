//! `sslmode` and its neighbours with libpq's meanings, which the driver does not read itself.

use std::net::IpAddr;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::verify_server_cert_signed_by_trust_anchor;
use rustls::crypto::{WebPkiSupportedAlgorithms, aws_lc_rs};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
};
use rustls_platform_verifier::BuilderVerifierExt;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, SslMode};
use tokio_postgres_rustls::MakeRustlsConnect;
use x509_cert::Certificate;
use x509_cert::der::Decode;

use super::postgres_url::unusable;
use crate::model::common::network::is_loopback_host;
use crate::store::Result;

/// The URL's `sslmode`, and the paths in its `sslrootcert`, `sslcert` and `sslkey`.
#[derive(Default)]
pub struct TlsOptions {
    pub mode: Option<String>,
    pub root_certificate: Option<String>,
    pub certificate: Option<String>,
    pub key: Option<String>,
}

impl TlsOptions {
    /// Fills in what the URL leaves out: from libpq's variables, and then with a mode that lets no impostor have the
    /// password, unless every host is this machine.
    pub fn with_defaults(self, hosts: &[Config]) -> Self {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let is_local = hosts.iter().all(is_local);
        let mode = self.mode.or_else(|| variable("PGSSLMODE"));

        // A variable that was set for another server must not lock this machine's out.
        let mut root_certificate = self.root_certificate;
        if root_certificate.is_none() && (!is_local || mode.is_some()) {
            root_certificate = variable("PGSSLROOTCERT");
        }
        let default_mode = if is_local && root_certificate.is_none() {
            "prefer"
        } else {
            "verify-full"
        };

        Self {
            mode: mode.or(Some(default_mode.into())),
            root_certificate,
            certificate: self.certificate.or_else(|| variable("PGSSLCERT")),
            key: self.key.or_else(|| variable("PGSSLKEY")),
        }
    }

    fn mode(&self) -> &str {
        self.mode.as_deref().unwrap_or("verify-full")
    }

    /// Whether the connection must be encrypted. Naming a root certificate rules out falling back to
    /// plain text.
    pub fn encryption(&self) -> Result<SslMode> {
        match self.mode() {
            "disable" => Ok(SslMode::Disable),
            "allow" | "prefer" if self.root_certificate.is_none() => Ok(SslMode::Prefer),
            "allow" | "prefer" | "require" | "verify-ca" | "verify-full" => Ok(SslMode::Require),
            _ => Err(unusable(
                "sslmode must be disable, prefer, require, verify-ca or verify-full",
            )),
        }
    }

    /// It decides which certificates the server may present, and presents ours.
    pub fn connector(&self) -> Result<MakeRustlsConnect> {
        let provider = Arc::new(aws_lc_rs::default_provider());
        let any_name = |roots| {
            Arc::new(AnyName {
                roots,
                algorithms: provider.signature_verification_algorithms,
            })
        };
        let builder = ClientConfig::builder_with_provider(provider.clone())
            .with_safe_default_protocol_versions()
            .map_err(unusable)?;

        let must_verify = self.mode().starts_with("verify");
        let builder = match (self.root_certificate.as_deref(), must_verify) {
            (Some("system"), _) | (None, true) => {
                builder.with_platform_verifier().map_err(unusable)?
            }
            (Some(path), _) if self.mode() == "verify-full" => {
                builder.with_root_certificates(read_roots(path)?)
            }
            (path, _) => builder
                .dangerous()
                .with_custom_certificate_verifier(any_name(path.map(read_roots).transpose()?)),
        };

        let config = match (&self.certificate, &self.key) {
            (None, None) => builder.with_no_client_auth(),
            (Some(certificate), Some(key)) => {
                let chain = read_certificates("sslcert", certificate)?;
                let key = PrivateKeyDer::from_pem_file(key)
                    .map_err(|error| unusable(format!("sslkey {key}: {error}")))?;
                builder
                    .with_client_auth_cert(chain, key)
                    .map_err(|error| unusable(format!("sslcert {certificate}: {error}")))?
            }
            _ => return Err(unusable("sslcert and sslkey go together")),
        };

        Ok(MakeRustlsConnect::new(config))
    }
}

fn is_local(host: &Config) -> bool {
    let is_local_name = |name: &Host| match name {
        Host::Tcp(name) => is_loopback_host(name),
        Host::Unix(_) => true,
    };

    host.get_hosts().iter().all(is_local_name)
        && host.get_hostaddrs().iter().all(IpAddr::is_loopback)
}

fn read_certificates(parameter: &str, path: &str) -> Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect)
        .map_err(|error| unusable(format!("{parameter} {path}: {error}")))
}

fn read_roots(path: &str) -> Result<RootCertStore> {
    let mut roots = RootCertStore::empty();

    for certificate in read_certificates("sslrootcert", path)? {
        roots.add(certificate).map_err(unusable)?;
    }

    Ok(roots)
}

/// Every mode but `verify-full` leaves the server's name unchecked. Without `roots`, any certificate will do.
#[derive(Debug)]
struct AnyName {
    roots: Option<RootCertStore>,
    algorithms: WebPkiSupportedAlgorithms,
}

type Verified<T> = std::result::Result<T, rustls::Error>;

impl AnyName {
    /// The server must still hold the certificate's key, which channel binding relies on. rustls'
    /// own check would refuse the version 1 certificates that PostgreSQL's manual makes.
    fn verify_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Verified<HandshakeSignatureValid> {
        let certificate =
            Certificate::from_der(certificate).map_err(|_| CertificateError::BadEncoding)?;
        let key = certificate
            .tbs_certificate
            .subject_public_key_info
            .subject_public_key;

        let algorithms = self
            .algorithms
            .mapping
            .iter()
            .filter(|(scheme, _)| *scheme == signed.scheme)
            .flat_map(|(_, algorithms)| *algorithms);
        for algorithm in algorithms {
            if algorithm
                .verify_signature(key.raw_bytes(), message, signed.signature())
                .is_ok()
            {
                return Ok(HandshakeSignatureValid::assertion());
            }
        }

        Err(CertificateError::BadSignature.into())
    }
}

impl ServerCertVerifier for AnyName {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        now: UnixTime,
    ) -> Verified<ServerCertVerified> {
        if let Some(roots) = &self.roots {
            let certificate = ParsedCertificate::try_from(certificate)?;
            verify_server_cert_signed_by_trust_anchor(
                &certificate,
                roots,
                intermediates,
                now,
                self.algorithms.all,
            )?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Verified<HandshakeSignatureValid> {
        self.verify_signature(message, cert, signed)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Verified<HandshakeSignatureValid> {
        self.verify_signature(message, cert, signed)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
