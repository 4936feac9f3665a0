//! Addresses and origins: who is calling, and where a webhook may go.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::LazyLock;

use ipnet::IpNet;
use url::Url;

/// A CIDR or a single address. IPv4-mapped networks become IPv4, as callers' addresses do.
pub fn parse_network(text: &str) -> Option<IpNet> {
    let text = text.trim();
    let network = text
        .parse::<IpNet>()
        .ok()
        .or_else(|| text.parse::<IpAddr>().ok().map(IpNet::from))?
        .trunc();
    match network.addr().to_canonical() {
        address @ IpAddr::V4(_) if network.addr().is_ipv6() => {
            IpNet::new(address, network.prefix_len() - 96).ok()
        }
        _ => Some(network),
    }
}

pub fn is_within(networks: &[IpNet], address: IpAddr) -> bool {
    networks.iter().any(|network| network.contains(&address))
}

/// Stands for a caller whom a trusted proxy did not name readably. No allow-list holds it in practice.
pub const UNKNOWN_ADDRESS: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

/// Walks `X-Forwarded-For` from the right while the hop is trusted: anything further left is the caller's own claim.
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
        let hop = str::from_utf8(hop).unwrap_or_default().trim();
        match hop
            .parse::<IpAddr>()
            .or_else(|_| hop.parse::<SocketAddr>().map(|socket| socket.ip()))
        {
            Ok(address) => client = address.to_canonical(),
            Err(_) => return UNKNOWN_ADDRESS,
        }
    }
    client
}

/// One visitor: an IPv4 address, or the /64 that an IPv6 subscriber can roam in at will.
pub fn visitor(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V4(_) => address,
        IpAddr::V6(v6) => Ipv6Addr::from_bits(v6.to_bits() & (u128::MAX << 64)).into(),
    }
}

/// IANA's special-purpose blocks. For IPv6 only those inside `2000::/3` are needed, since nothing else is global.
static NOT_PUBLIC: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 \
     192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 \
     2001::/23 2001:db8::/32 2002::/16 3fff::/20"
        .split_whitespace()
        .map(|network| network.parse().expect("a valid CIDR"))
        .collect()
});

pub fn is_public(address: IpAddr) -> bool {
    let address = address.to_canonical();
    let global_unicast = match address {
        IpAddr::V4(_) => true,
        IpAddr::V6(v6) => v6.segments()[0] & 0xe000 == 0x2000,
    };
    global_unicast && !is_within(&NOT_PUBLIC, address)
}

/// An http or https origin as a browser writes it, if the text is nothing more than one.
pub fn parse_origin(text: &str) -> Option<String> {
    let url = Url::parse(text.trim()).ok()?;
    let origin = url.origin().ascii_serialization();
    let plain_host = url
        .host_str()?
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b".-_[]:".contains(&byte));
    (matches!(url.scheme(), "http" | "https")
        && plain_host
        && url.as_str().strip_suffix('/') == Some(&origin))
    .then_some(origin)
}
