//! Answering a form that is sent twice, as a double click does, just as it was answered first.

use axum::body::Body;
use axum::response::{IntoResponse, Redirect, Response};

use super::paths;
use super::visit::Visit;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{Secret, SecretHash};
use crate::service::Hub;
use crate::service::common::submissions::{FormReply, Submission};

/// Marks a response that opens a session, in whose slots the form may have left a secret.
#[derive(Clone, Copy)]
pub struct NewSession(pub SecretHash);

/// Marks a redirect with where a repeat leads if the page after it has been opened already.
#[derive(Clone)]
pub struct OnceShown(pub String);

/// What tells this sending of a form from others, or `None` if each sending is handled.
pub fn submission(visit: &Visit, body: &[u8]) -> Option<Submission> {
    let session = visit.session_token.as_ref().map_or("", Secret::expose);
    let distinction = match visit.path() {
        // An app that got the same code twice would take it for stolen.
        paths::AUTHORIZE => return None,
        // Its token is always the same, but signing in again starts from another session.
        paths::SIGN_IN => session,
        _ => "",
    };

    let parts = [
        visit.browser_id.as_bytes(),
        distinction.as_bytes(),
        visit.target.as_bytes(),
        body,
    ];
    Some(Submission::new(&visit.hub, &parts))
}

/// Runs the handler, unless an earlier sending has.
pub async fn once(
    hub: &Hub,
    submission: Submission,
    session: Option<SecretHash>,
    handler: impl Future<Output = Response>,
) -> Result<Response> {
    if let Some(reply) = submission.claim(hub).await? {
        return again(reply);
    }

    // From here on the form has had its effect, and a failure to note that must not hide its reply.
    let response = handler.await;
    if response.status().is_client_error() || response.status().is_server_error() {
        let _ = submission.abandon(hub).await;
        return Ok(response);
    }

    let (head, body) = response.into_parts();
    let body = axum::body::to_bytes(body, usize::MAX)
        .await
        .map_err(Problem::internal)?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let headers = head
        .headers
        .iter()
        .map(|(name, value)| (name.to_string(), text(value.as_bytes())));
    let reply = FormReply {
        status: head.status.as_u16(),
        headers: headers.collect(),
        body: text(&body),
        location_once_shown: head
            .extensions
            .get()
            .map(|OnceShown(location)| location.clone()),
    };

    let opened = head.extensions.get().map(|NewSession(hash)| *hash);
    let _ = submission.finish(hub, reply, session, opened).await;

    Ok(Response::from_parts(head, Body::from(body)))
}

pub fn again(reply: FormReply) -> Result<Response> {
    if let Some(location) = reply.location_once_shown {
        return Ok(Redirect::to(&location).into_response());
    }

    let mut response = Response::builder().status(reply.status);
    for (name, value) in reply.headers {
        response = response.header(name, value);
    }

    response
        .body(Body::from(reply.body))
        .map_err(Problem::internal)
}
