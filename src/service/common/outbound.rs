//! The guard on requests to addresses that the hub's users have chosen.

use std::error::Error;
use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Duration;

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use tokio::sync::Semaphore;

use crate::model::common::network::is_public;

const IDLE_CONNECTION_TIMEOUT: Duration = Duration::from_secs(4);
/// A look-up holds a thread until the name's server answers, which may be never. SQLite and password
/// hashing need the same threads.
static LOOKUPS: Semaphore = Semaphore::const_new(200);

/// An IP address in a URL never reaches the resolver, so the caller must check that itself.
pub fn client_builder(allow_private: bool) -> reqwest::ClientBuilder {
    // A redirect or a proxy would connect somewhere that the guard never saw.
    let builder = reqwest::Client::builder()
        .redirect(reqwest::redirect::Policy::none())
        .no_proxy()
        .pool_idle_timeout(IDLE_CONNECTION_TIMEOUT);

    if allow_private {
        builder
    } else {
        builder.dns_resolver(PublicOnly)
    }
}

pub fn was_not_public(error: &reqwest::Error) -> bool {
    let mut causes = std::iter::successors(error.source(), |cause| (*cause).source());
    causes.any(<dyn Error>::is::<NotPublic>)
}

#[derive(Debug, thiserror::Error)]
#[error("the name resolves to an address that is not public")]
struct NotPublic;

/// A resolver that refuses a name with any address that is not public. The client dials exactly the
/// addresses checked here, so a name cannot change between the check and the connection.
struct PublicOnly;

impl Resolve for PublicOnly {
    fn resolve(&self, name: Name) -> Resolving {
        Box::pin(async move {
            let permit = LOOKUPS.acquire().await?;
            let lookup = tokio::task::spawn_blocking(move || {
                let _permit = permit;
                (name.as_str(), 0).to_socket_addrs()
            });
            let addresses: Vec<SocketAddr> = lookup.await??.collect();

            if addresses.iter().all(|address| is_public(address.ip())) {
                Ok(Box::new(addresses.into_iter()) as Addrs)
            } else {
                Err(NotPublic.into())
            }
        })
    }
}
