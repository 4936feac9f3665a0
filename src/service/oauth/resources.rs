//! Resource indicators (RFC 8707): which audience a request gets.

use url::Url;

use crate::model::access::guarded_service::GuardedService;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::Result;
use crate::model::oauth::permission::Audience;
use crate::service::Hub;

/// What the `resource` parameters name. A token has one audience, so they must agree.
pub(super) fn named(hub: &Hub, resources: &[String]) -> Result<Audience> {
    let mut audience = Audience::Unnamed;
    for resource in resources {
        let next = find(hub, resource).ok_or_else(|| {
            problem!(
                InvalidTarget,
                "error-resource-unknown",
                resource = resource.as_str()
            )
        })?;
        if audience != Audience::Unnamed && audience != next {
            return Err(problem!(InvalidTarget, "error-resource-several"));
        }
        audience = next;
    }

    Ok(audience)
}

fn find(hub: &Hub, resource: &str) -> Option<Audience> {
    let url = normal(resource)?;

    if hub.config.service_at(&url).is_some() {
        Some(Audience::Service(url))
    } else {
        (normal(&hub.config.api_url)? == url).then_some(Audience::Api)
    }
}

/// With the scheme and host in lower case, and no default port or last `/`.
fn normal(text: &str) -> Option<String> {
    let url = Url::parse(text).ok()?;
    Some(
        url.as_str()
            .strip_suffix('/')
            .unwrap_or(url.as_str())
            .to_owned(),
    )
}

/// For an app that names no resource: the one service whose routes name all these scopes, if there
/// is just one.
pub(super) fn implied(hub: &Hub, scopes: &Scopes) -> Audience {
    let services = hub.config.services.iter();
    let mut fitting = services.filter(|service| scopes.first_outside(&service.scopes()).is_none());

    match (fitting.next(), fitting.next()) {
        (Some(only), None) if !scopes.is_empty() => Audience::Service(only.url()),
        _ => Audience::Unnamed,
    }
}

/// The audience of a token that is asked for under a consent. It is never wider than the consent's.
pub(super) fn for_token(hub: &Hub, consented: &Audience, resources: &[String]) -> Result<Audience> {
    if let Some(url) = consented.service_url()
        && hub.config.service_at(url).is_none()
    {
        return Err(problem!(
            InvalidGrant,
            "error-resource-gone",
            resource = url
        ));
    }

    let asked = named(hub, resources)?;
    if asked == Audience::Unnamed || asked == *consented {
        return Ok(consented.clone());
    }

    // A service that takes the API's tokens is already within such a consent.
    let service = asked
        .service_url()
        .and_then(|url| hub.config.service_at(url));
    if *consented == Audience::Unnamed && !service.is_some_and(GuardedService::requires_audience) {
        return Ok(asked);
    }

    Err(problem!(InvalidTarget, "error-resource-not-granted"))
}
