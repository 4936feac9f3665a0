//! A live feed as Server-Sent Events.

use std::convert::Infallible;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;

use crate::model::common::json;
use crate::model::common::language::Language;
use crate::service::metering::live::Subscription;

pub struct EventStream(pub Subscription, pub Language);

impl IntoResponse for EventStream {
    fn into_response(self) -> Response {
        let Self(subscription, language) = self;
        let frames = futures_util::stream::unfold(
            Some(subscription),
            move |subscription| async move {
                let mut subscription = subscription?;
                match subscription.next().await {
                    Ok(frames) => Some((Ok::<_, Infallible>(frames?), Some(subscription))),
                    Err(problem) => {
                        let data = serde_json::json!({ "code": problem.code, "message": problem.text.render(language) });
                        Some((
                            Ok(Bytes::from(format!(
                                "event: error\ndata: {}\n\n",
                                json::to_string(&data)
                            ))),
                            None,
                        ))
                    }
                }
            },
        );
        let headers = [
            ("content-type", "text/event-stream"),
            // These two keep proxies from compressing or buffering the events.
            ("cache-control", "no-store, no-transform"),
            ("x-accel-buffering", "no"),
            // A reader that was cut off should not keep its socket.
            ("connection", "close"),
        ];
        (headers, Body::from_stream(frames)).into_response()
    }
}
