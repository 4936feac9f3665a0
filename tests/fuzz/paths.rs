use percent_encoding::percent_decode_str;
use url::Url;

use super::Target;
use crate::model::access::request_path::{Fit, Prefix, RequestPath};

const WORDS: &str = "/ // . .. %2e %2E%2e %252e %2f %5c %u002e ; ;x ? # .json %20 admin ADMIN %61dmin \
    %EF%BC%8F %EF%BC%8E %E2%80%A5 %C4%B1 %C0%AE %25 %0a : * @";

/// As a backend reads it that resolves dots, decodes once and ignores case.
fn as_served(path: &str) -> String {
    let url = Url::parse("http://backend").unwrap().join(path).unwrap();
    assert_eq!(url.host_str(), Some("backend"));

    let decoded = percent_decode_str(url.path()).decode_utf8_lossy();
    format!("{}/", decoded.to_lowercase())
}

#[test]
fn request_paths() {
    let admin = Prefix::parse("/api/admin").unwrap();
    let target = Target {
        name: "request paths",
        samples: &[
            "/api/admin",
            "/api/admin/users/7",
            "/api/public/a%2Fb;v=1/X.pdf",
            "/%D1%8F/1",
        ],
        words: WORDS,
        cases: 2000,
    };

    target.run(|input| {
        let text = String::from_utf8_lossy(input);
        let Some(path) = RequestPath::parse(&text) else {
            return false;
        };

        let is_served = as_served(&text).starts_with("/api/admin/");
        match path.fit(&admin) {
            Fit::Yes => assert!(is_served),
            Fit::No => assert!(!is_served),
            Fit::Maybe => {}
        }
        true
    });
}

#[test]
fn route_paths() {
    let target = Target {
        name: "route paths",
        samples: &["/", "/api/v1.2/", "/счета/%D1%8F", "/.well-known/a~b"],
        words: WORDS,
        cases: 1000,
    };

    target.run(|input| {
        let Some(prefix) = Prefix::parse(&String::from_utf8_lossy(input)) else {
            return false;
        };

        let own = RequestPath::parse(prefix.as_path()).expect("no request can reach the route");
        assert_eq!(own.fit(&prefix), Fit::Yes);
        true
    });
}
