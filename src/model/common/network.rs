//! Addresses and origins: who is calling, and where a webhook may go.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::LazyLock;

use ipnet::IpNet;
use url::{Host, Url};

/// Top-level names that never lead to a host on the internet.
const PRIVATE_DOMAINS: [&str; 5] = ["localhost", "local", "localdomain", "internal", "arpa"];

/// The bits in front of the IPv4 address in `::ffff:0:0/96`.
const IPV4_MAPPED_PREFIX: u8 = 96;
/// The mask of an IPv6 /64.
const SUBNET_MASK: u128 = u128::MAX << 64;

/// A CIDR or a single address. IPv4-mapped networks become IPv4, as callers' addresses do.
pub fn parse_network(text: &str) -> Option<IpNet> {
    let text = text.trim();
    let network = match text.parse::<IpNet>() {
        Ok(network) => network.trunc(),
        Err(_) => IpNet::from(text.parse::<IpAddr>().ok()?),
    };

    let canonical = network.addr().to_canonical();
    let is_ipv4_mapped = network.addr().is_ipv6() && canonical.is_ipv4();
    if is_ipv4_mapped {
        return IpNet::new(canonical, network.prefix_len() - IPV4_MAPPED_PREFIX).ok();
    }

    Some(network)
}

pub fn is_within(networks: &[IpNet], address: IpAddr) -> bool {
    networks.iter().any(|network| network.contains(&address))
}

/// Stands for a caller whom a trusted proxy did not name readably. No allow-list holds it in
/// practice.
pub const UNKNOWN_ADDRESS: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

/// Walks `X-Forwarded-For` from the right while the hop is trusted: anything further left is the
/// caller's own claim.
pub fn client_address<'a>(
    peer: IpAddr,
    forwarded_for: impl DoubleEndedIterator<Item = &'a [u8]>,
    trusted: &[IpNet],
) -> IpAddr {
    let mut client = peer.to_canonical();
    let mut hops = forwarded_for
        .rev()
        .flat_map(|header| header.rsplit(|byte| *byte == b','));

    while is_within(trusted, client) {
        let Some(hop) = hops.next() else { break };
        let Some(address) = parse_hop(hop) else {
            return UNKNOWN_ADDRESS;
        };
        client = address.to_canonical();
    }

    client
}

/// Whether these lists of hops name anybody but `client` and the trusted proxies.
pub fn has_other_hop<'a>(
    lists: impl Iterator<Item = &'a [u8]>,
    client: IpAddr,
    trusted: &[IpNet],
) -> bool {
    let is_known = |hop: IpAddr| hop == client || is_within(trusted, hop);

    lists
        .flat_map(|list| list.split(|byte| *byte == b','))
        .any(|hop| !parse_hop(hop).is_some_and(|hop| is_known(hop.to_canonical())))
}

/// One entry of `X-Forwarded-For`. Some proxies add the port.
fn parse_hop(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?.trim();
    if let Ok(address) = hop.parse() {
        return Some(address);
    }

    let socket: SocketAddr = hop.parse().ok()?;
    Some(socket.ip())
}

/// One visitor: an IPv4 address, or the /64 that an IPv6 subscriber can roam in at will.
pub fn visitor(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V4(_) => address,
        IpAddr::V6(v6) => Ipv6Addr::from_bits(v6.to_bits() & SUBNET_MASK).into(),
    }
}

/// IANA's special-purpose blocks. For IPv6 only those inside `2000::/3` are needed, since nothing
/// else is global.
static NOT_PUBLIC: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 \
     192.0.0.0/24 192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 \
     203.0.113.0/24 224.0.0.0/3 \
     2001::/23 2001:db8::/32 2002::/16 3fff::/20"
        .split_whitespace()
        .map(|network| network.parse().expect("a valid CIDR"))
        .collect()
});

/// Whether the address is an ordinary one on the internet, and so no way into a private network.
pub fn is_public(address: IpAddr) -> bool {
    let address = address.to_canonical();
    let may_be_global = match address {
        IpAddr::V4(_) => true,
        // Within `2000::/3`.
        IpAddr::V6(v6) => v6.segments()[0] & 0xe000 == 0x2000,
    };

    may_be_global && !is_within(&NOT_PUBLIC, address)
}

/// As far as its spelling tells. A name must still resolve to public addresses.
pub fn has_public_host(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => is_public(address.into()),
        Some(Host::Ipv6(address)) => is_public(address.into()),
        Some(Host::Domain(name)) => is_public_name(name),
        None => false,
    }
}

fn is_public_name(name: &str) -> bool {
    match name.trim_end_matches('.').rsplit_once('.') {
        Some((_, top_level)) => !PRIVATE_DOMAINS.contains(&top_level),
        // A name without a dot is looked up on the local network.
        None => false,
    }
}

/// Whether what is sent to this host never leaves the machine.
pub fn is_loopback_host(host: &str) -> bool {
    match host.trim_matches(['[', ']']).parse::<IpAddr>() {
        Ok(address) => address.to_canonical().is_loopback(),
        Err(_) => host.eq_ignore_ascii_case("localhost"),
    }
}

pub fn is_loopback_url(url: &str) -> bool {
    Url::parse(url).is_ok_and(|url| url.host_str().is_some_and(is_loopback_host))
}

/// An http or https origin as a browser writes it, if the text is nothing more than one.
pub fn parse_origin(text: &str) -> Option<String> {
    let url = Url::parse(text.trim()).ok()?;
    if !matches!(url.scheme(), "http" | "https") {
        return None;
    }

    let is_host_byte = |byte: u8| byte.is_ascii_alphanumeric() || b".-_[]:".contains(&byte);
    if !url.host_str()?.bytes().all(is_host_byte) {
        return None;
    }

    let origin = url.origin().ascii_serialization();
    let is_only_origin = url.as_str().strip_suffix('/') == Some(&origin);
    is_only_origin.then_some(origin)
}

/// Whether many visitors may hide behind this address: a proxy on the same network looks like one
/// visitor until the operator names it in `TRUSTED_PROXIES`.
pub fn may_be_a_proxy(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(v4) => {
            // 100.64.0.0/10, which Tailscale and some clusters use.
            let is_shared = matches!(v4.octets(), [100, 64..=127, ..]);

            is_shared
                || v4.is_loopback()
                || v4.is_private()
                || v4.is_link_local()
                || v4.is_unspecified()
        }
        // `visitor` turns `::1` into `::`.
        IpAddr::V6(v6) => {
            v6.is_loopback()
                || v6.is_unspecified()
                || v6.is_unique_local()
                || v6.is_unicast_link_local()
        }
    }
}
