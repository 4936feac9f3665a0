//! The files built into the binary.

use std::sync::LazyLock;

use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::get;

use crate::http::edge::{Routes, Surface};

const CSS: &str = "text/css; charset=utf-8";
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";
const SVG: &str = "image/svg+xml";

/// The SDK as npm installs it. The second address is for a hub under another name.
pub const PACKAGE_PATH: &str = "/sdk/smartelektrohub.tgz";
pub const NEUTRAL_PACKAGE_PATH: &str = "/sdk/client.tgz";
const PACKAGE: &[u8] = include_bytes!("../../../assets/sdk/smartelektrohub.tgz");

struct File {
    surface: Surface,
    path: &'static str,
    content_type: &'static str,
    content: &'static str,
}

/// A file that only our own pages load.
const fn asset(path: &'static str, content_type: &'static str, content: &'static str) -> File {
    File {
        surface: Surface::Pages,
        path,
        content_type,
        content,
    }
}

const FILES: &[File] = &[
    asset(
        "/assets/base.css",
        CSS,
        include_str!("../../../assets/base.css"),
    ),
    asset(
        "/assets/components.css",
        CSS,
        include_str!("../../../assets/components.css"),
    ),
    asset(
        "/assets/docs.css",
        CSS,
        include_str!("../../../assets/docs.css"),
    ),
    asset(
        "/assets/page.js",
        JAVASCRIPT,
        include_str!("../../../assets/page.js"),
    ),
    asset(
        "/assets/passkey.js",
        JAVASCRIPT,
        include_str!("../../../assets/passkey.js"),
    ),
    asset(
        "/assets/chart.js",
        JAVASCRIPT,
        include_str!("../../../assets/chart.js"),
    ),
    asset(
        "/assets/stream.css",
        CSS,
        include_str!("../../../assets/stream.css"),
    ),
    asset(
        "/assets/bars.js",
        JAVASCRIPT,
        include_str!("../../../assets/bars.js"),
    ),
    asset(
        "/assets/stream-form.js",
        JAVASCRIPT,
        include_str!("../../../assets/stream-form.js"),
    ),
    asset(
        "/assets/upload.js",
        JAVASCRIPT,
        include_str!("../../../assets/upload.js"),
    ),
    asset(
        "/assets/logo.svg",
        SVG,
        include_str!("../../../assets/logo.svg"),
    ),
    asset(
        "/assets/uplot.css",
        CSS,
        include_str!("../../../assets/vendor/uplot/uPlot.min.css"),
    ),
    asset(
        "/assets/uplot.js",
        JAVASCRIPT,
        include_str!("../../../assets/vendor/uplot/uPlot.iife.min.js"),
    ),
    File {
        surface: Surface::Public,
        path: "/sdk/smartelektrohub.js",
        content_type: JAVASCRIPT,
        content: include_str!("../../../assets/sdk/smartelektrohub.js"),
    },
];

/// Pages add it to these addresses, so that an upgrade is seen at once although the files are
/// cached.
pub static VERSION: LazyLock<u32> = LazyLock::new(|| {
    let checksums = FILES
        .iter()
        .map(|file| crc32fast::hash(file.content.as_bytes()));
    checksums.fold(0, |version, checksum| version ^ checksum)
});

pub fn routes() -> Routes {
    let mut routes = Routes::default().claim_under(Surface::Public, "/sdk/");

    for file in FILES {
        let headers = [
            (CONTENT_TYPE, file.content_type),
            (CACHE_CONTROL, "public, max-age=3600"),
        ];
        let serve = async move || (headers, file.content);
        routes = routes.route(file.surface, file.path, get(serve));
    }

    for path in [PACKAGE_PATH, NEUTRAL_PACKAGE_PATH] {
        let headers = [
            (CONTENT_TYPE, "application/gzip"),
            (CACHE_CONTROL, "no-cache"),
        ];
        routes = routes.route(Surface::Public, path, get(async move || (headers, PACKAGE)));
    }

    routes
}
