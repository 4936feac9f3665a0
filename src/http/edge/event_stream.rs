//! A live feed as Server-Sent Events.

use std::convert::Infallible;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;

use super::Afterwards;
use crate::model::common::json;
use crate::model::common::language::Language;
use crate::model::common::problem::Problem;
use crate::service::metering::live::Subscription;

/// A feed, and the language of the error that may end it.
pub struct EventStream(pub Subscription, pub Language);

impl IntoResponse for EventStream {
    fn into_response(self) -> Response {
        let Self(subscription, language) = self;

        // The state becomes `None` with an error, so that the error is the last event.
        let chunks = futures_util::stream::unfold(Some(subscription), move |state| async move {
            let mut subscription = state?;
            match subscription.next().await {
                Ok(Some(events)) => Some((Ok::<_, Infallible>(events), Some(subscription))),
                Ok(None) => None,
                Err(problem) => Some((Ok(error_event(&problem, language)), None)),
            }
        });

        let headers = [
            ("content-type", "text/event-stream"),
            // These two keep proxies from compressing or buffering the events.
            ("cache-control", "no-store, no-transform"),
            ("x-accel-buffering", "no"),
        ];
        let mut response = (headers, Body::from_stream(chunks)).into_response();
        response.extensions_mut().insert(Afterwards::Streams);

        response
    }
}

fn error_event(problem: &Problem, language: Language) -> Bytes {
    let data = serde_json::json!({
        "code": problem.code,
        "message": problem.text.render(language),
    });

    format!("event: error\ndata: {}\n\n", json::to_string(&data)).into()
}
