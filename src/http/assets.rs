//! The files built into the binary.

use std::sync::LazyLock;

use axum::Router;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::get;

use crate::service::Hub;

const CSS: &str = "text/css; charset=utf-8";
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

const FILES: &[(&str, &str, &str)] = &[
    (
        "/assets/base.css",
        CSS,
        include_str!("../../assets/base.css"),
    ),
    (
        "/assets/components.css",
        CSS,
        include_str!("../../assets/components.css"),
    ),
    (
        "/assets/page.js",
        JAVASCRIPT,
        include_str!("../../assets/page.js"),
    ),
    (
        "/assets/chart.js",
        JAVASCRIPT,
        include_str!("../../assets/chart.js"),
    ),
    (
        "/assets/logo.svg",
        "image/svg+xml",
        include_str!("../../assets/logo.svg"),
    ),
    (
        "/assets/uplot.css",
        CSS,
        include_str!("../../assets/vendor/uplot/uPlot.min.css"),
    ),
    (
        "/assets/uplot.js",
        JAVASCRIPT,
        include_str!("../../assets/vendor/uplot/uPlot.iife.min.js"),
    ),
    (
        "/sdk/smartelektrohub.js",
        JAVASCRIPT,
        include_str!("../../assets/sdk/smartelektrohub.js"),
    ),
];

/// Pages add it to these addresses, so that an upgrade is seen at once although the files are cached.
pub static VERSION: LazyLock<u32> = LazyLock::new(|| {
    FILES.iter().fold(0, |version, (_, _, content)| {
        version ^ crc32fast::hash(content.as_bytes())
    })
});

pub fn router() -> Router<Hub> {
    FILES
        .iter()
        .fold(Router::new(), |router, &(path, kind, content)| {
            router.route(
                path,
                get(async move || {
                    (
                        [
                            (CONTENT_TYPE, kind),
                            (CACHE_CONTROL, "public, max-age=3600"),
                        ],
                        content,
                    )
                }),
            )
        })
}
