//! Reading `DATABASE_URL` as libpq does. The driver knows fewer parameters, and has one deadline for
//! all hosts. No refusal quotes a value, since a mistyped URL can put the password anywhere.

use std::fmt::Display;
use std::net::IpAddr;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, LoadBalanceHosts};

use super::postgres_tls::TlsOptions;
use crate::store::{Result, StoreError};

const DEFAULT_PORT: u16 = 5432;

/// The parameters that the driver reads itself, but for those that say where the server is.
const PASSED_ON: &str = "application_name channel_binding connect_timeout dbname keepalives \
    keepalives_idle keepalives_interval keepalives_retries load_balance_hosts options password \
    sslnegotiation target_session_attrs tcp_user_timeout user";
/// Those that change nothing here, whatever their value.
const IGNORED: &str = "fallback_application_name gssdelegation gsslib krbsrvname sslcompression";

pub struct PostgresUrl {
    /// One for each host, in the order given.
    pub hosts: Vec<Config>,
    pub tls: TlsOptions,
}

impl PostgresUrl {
    pub fn parse(url: &str) -> Result<Self> {
        let parts = Parts::split(url)?;

        let mut tls = TlsOptions::default();
        let mut places = Vec::new();
        let mut has_host_parameter = false;
        let mut others = Vec::new();
        for pair in parts.query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair
                .split_once('=')
                .ok_or_else(|| unusable("a parameter has no value"))?;
            let name = percent_decode_str(name).decode_utf8_lossy();

            if matches!(&*name, "host" | "hostaddr" | "port") {
                has_host_parameter |= name == "host";
                places.push(format!("{name}={}", value.replace('@', "%40")));
            } else if let Some(pair) = read_parameter(&name, value, &mut tls)? {
                others.push(pair);
            }
        }

        let Parts {
            login, hosts, path, ..
        } = parts;
        let path = path.replace('@', "%40");
        let common = parse_with_driver(&format!("postgres://{login}{path}?{}", others.join("&")))?;
        let in_parameters = parse_with_driver(&format!("postgres://?{}", places.join("&")))?;
        let in_authority = parse_with_driver(&format!("postgres://{hosts}"))?;

        // A parameter replaces what the URL's own hosts say. The driver would add it to them.
        let named = if has_host_parameter {
            &in_parameters
        } else {
            &in_authority
        };
        let port_numbers = match in_parameters.get_ports() {
            [] => in_authority.get_ports(),
            given => given,
        };

        let mut hosts = one_for_each_host(
            &common,
            named.get_hosts(),
            in_parameters.get_hostaddrs(),
            port_numbers,
        )?;
        if common.get_load_balance_hosts() == LoadBalanceHosts::Random {
            fastrand::shuffle(&mut hosts);
        }

        Ok(Self { hosts, tls })
    }
}

/// `postgres://`, `login`, `hosts`, `path`, `?` and `query`.
struct Parts<'a> {
    /// With its `@`.
    login: &'a str,
    hosts: &'a str,
    path: &'a str,
    query: &'a str,
}

impl<'a> Parts<'a> {
    /// The login comes off first, since a password may hold `?` or `/`.
    fn split(url: &'a str) -> Result<Self> {
        let (_, rest) = url
            .split_once("://")
            .ok_or_else(|| unusable("it is not a URL"))?;

        let login_end = match rest.find('@') {
            Some(at) if !ends_in_a_query(&rest[..at]) => at + 1,
            _ => 0,
        };
        let (login, rest) = rest.split_at(login_end);
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (hosts, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));

        if hosts.contains('@') {
            return Err(unusable(
                "write an @ in the user name or the password as %40",
            ));
        }

        Ok(Self {
            login,
            hosts,
            path,
            query,
        })
    }
}

/// As in `host/db?user=me`, which an `@example.com` may follow.
fn ends_in_a_query(text: &str) -> bool {
    let Some((before, query)) = text.split_once('?') else {
        return false;
    };
    let is_parameter = |pair: &str| {
        let name = pair.split_once('=').map_or("", |(name, _)| name);
        is_among(PASSED_ON, name)
            || ["ssl", "host", "port"]
                .iter()
                .any(|start| name.starts_with(start))
    };

    before.contains('/') && query.split('&').any(is_parameter)
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// Returns the pair for the driver, if it is one of the driver's.
fn read_parameter(name: &str, encoded: &str, tls: &mut TlsOptions) -> Result<Option<String>> {
    let value = percent_decode_str(encoded).decode_utf8_lossy().into_owned();
    let for_driver = |name: &str| Ok(Some(format!("{name}={}", encoded.replace('@', "%40"))));

    match (name, value.to_ascii_lowercase().as_str()) {
        _ if is_among(PASSED_ON, name) => return for_driver(name),
        ("keepalives_count", _) => return for_driver("keepalives_retries"),
        _ if is_among(IGNORED, name) => {}
        ("sslmode", _) => tls.mode = Some(value),
        ("ssl", "true") | ("requiressl", "1") => {
            tls.mode.get_or_insert_with(|| "require".into());
        }
        ("sslrootcert", _) => tls.root_certificate = Some(value),
        ("sslcert", _) => tls.certificate = Some(value),
        ("sslkey", _) => tls.key = Some(value),
        // What the hub does anyway.
        ("gssencmode", "disable" | "prefer")
        | ("client_encoding", "utf8" | "utf-8" | "unicode" | "auto")
        | ("requiressl", "0")
        | ("sslsni", "1")
        | ("ssl_min_protocol_version", "tlsv1" | "tlsv1.1" | "tlsv1.2") => {}
        (
            "gssencmode"
            | "client_encoding"
            | "sslsni"
            | "ssl"
            | "requiressl"
            | "ssl_min_protocol_version",
            _,
        ) => {
            return Err(unusable(format!("the hub cannot do what {name} asks for")));
        }
        _ if name
            .bytes()
            .all(|byte| byte.is_ascii_lowercase() || byte == b'_')
            && !encoded.contains('@') =>
        {
            return Err(unusable(format!(
                "the hub does not know the parameter {name}"
            )));
        }
        _ => return Err(unusable("it has an unknown parameter")),
    }

    Ok(None)
}

fn parse_with_driver(url: &str) -> Result<Config> {
    url.parse().map_err(|error: tokio_postgres::Error| {
        // The driver names the parameter at fault, and never its value.
        let cause = std::error::Error::source(&error).map(ToString::to_string);
        unusable(cause.unwrap_or_else(|| "it is not a PostgreSQL URL".into()))
    })
}

fn one_for_each_host(
    common: &Config,
    names: &[Host],
    addresses: &[IpAddr],
    ports: &[u16],
) -> Result<Vec<Config>> {
    let count = names.len().max(addresses.len());
    if count == 0 {
        return Err(unusable("it names no host"));
    }
    if ![0, count].contains(&names.len())
        || ![0, count].contains(&addresses.len())
        || ![0, 1, count].contains(&ports.len())
    {
        return Err(unusable("its numbers of hosts, addresses and ports differ"));
    }

    let for_host = |index: usize| {
        let mut config = common.clone();
        match names.get(index) {
            Some(Host::Tcp(name)) => config.host(name),
            Some(Host::Unix(path)) => config.host_path(path),
            None => &mut config,
        };
        if let Some(address) = addresses.get(index) {
            config.hostaddr(*address);
        }

        config.port(
            ports
                .get(index)
                .or(ports.first())
                .copied()
                .unwrap_or(DEFAULT_PORT),
        );
        config
    };
    Ok((0..count).map(for_host).collect())
}

pub fn unusable(reason: impl Display) -> StoreError {
    StoreError::Failed(format!("DATABASE_URL cannot be used: {reason}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(url: &str) -> String {
        PostgresUrl::parse(url).err().unwrap().to_string()
    }

    #[test]
    fn no_password_hides_the_parameters_after_it() {
        for password in ["pa?ss", "pa/ss", "p/a?s=s", "a?b&c=d#e", "x:y"] {
            let url = format!("postgres://user:{password}@host/db?sslmode=require");

            let parsed = PostgresUrl::parse(&url).unwrap();

            assert_eq!(parsed.tls.mode.as_deref(), Some("require"), "{password}");
            assert_eq!(parsed.hosts[0].get_password(), Some(password.as_bytes()));
            assert_eq!(parsed.hosts[0].get_dbname(), Some("db"));
        }
    }

    #[test]
    fn an_at_sign_in_a_parameter_is_no_login() {
        let parsed =
            PostgresUrl::parse("postgres://host/db?ssl%6Dode=prefer&sslmode=require").unwrap();
        assert_eq!(parsed.tls.mode.as_deref(), Some("require"));

        let url = "postgres://host/db?client_encoding=UTF8&sslmode=require&user=me@example.com";
        let parsed = PostgresUrl::parse(url).unwrap();
        assert_eq!(parsed.tls.mode.as_deref(), Some("require"));
        assert_eq!(parsed.hosts[0].get_user(), Some("me@example.com"));
        assert_eq!(parsed.hosts[0].get_hosts(), [Host::Tcp("host".into())]);
    }

    #[test]
    fn each_host_gets_its_own_port() {
        for url in [
            "postgres://u@a:1,[::1]:2/db",
            "postgres://u@a:7,[::1]/db?port=1,2",
            "postgres://u@/db?host=a&host=::1&port=1,2",
        ] {
            let hosts = PostgresUrl::parse(url).unwrap().hosts;

            assert_eq!(hosts[0].get_hosts(), [Host::Tcp("a".into())]);
            assert_eq!(hosts[1].get_hosts(), [Host::Tcp("::1".into())]);
            assert_eq!([hosts[0].get_ports(), hosts[1].get_ports()], [[1], [2]]);
        }
    }

    #[test]
    fn the_host_parameter_replaces_the_host() {
        let hosts = PostgresUrl::parse("postgres://u@localhost:6000/db?host=/run/pg")
            .unwrap()
            .hosts;

        assert_eq!(hosts.len(), 1);
        assert_eq!(hosts[0].get_hosts(), [Host::Unix("/run/pg".into())]);
        assert_eq!(hosts[0].get_ports(), [6000]);
    }

    #[test]
    fn what_providers_add_is_accepted_and_anything_else_is_named() {
        let usual = "gssencmode=disable&client_encoding=UTF8&sslcompression=0&keepalives_count=3&channel_binding=require";
        PostgresUrl::parse(&format!("postgres://u@h/db?{usual}")).unwrap();

        for name in [
            "sslmdoe",
            "gssencmode",
            "client_encoding",
            "connect_timeout",
            "sslcrl",
        ] {
            assert!(refusal(&format!("postgres://u@h/db?{name}=require")).contains(name));
        }
    }

    #[test]
    fn a_refusal_quotes_no_part_of_a_password() {
        for password in ["x@hunter", "x@y?hunter=z", "x@y:hunter/"] {
            assert!(!refusal(&format!("postgres://u:{password}@h/db")).contains("hunter"));
        }
    }
}
