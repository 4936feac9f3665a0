use url::Url;

use super::{Target, taken};
use crate::model::oauth::app::ClientType;
use crate::model::oauth::redirect;

const WORDS: &str = ": / // ? # @ & = . [ ] [::1] :80 :0 :65536 127.0.0.1 localhost evil.example \
    javascript data file http https HTTP code state %63ode + - %2f %40";
const REGISTERED: [&str; 5] = [
    "https://app.example/cb?tab=1",
    "http://127.0.0.1:8000/cb",
    "http://localhost/cb",
    "com.example.app:/cb",
    "editor://auth/done",
];

fn without_port(uri: &str) -> Url {
    let mut url = Url::parse(uri).unwrap();
    if url.scheme() == "http" {
        url.set_port(None).unwrap();
    }
    url
}

#[test]
fn redirect_uris() {
    let target = Target {
        name: "redirect URIs",
        samples: &REGISTERED,
        words: WORDS,
        cases: 2000,
    };

    target.run(|input| {
        let uri = String::from_utf8_lossy(input);
        for registered in REGISTERED {
            if redirect::matches_for_public_app(registered, &uri) {
                assert_eq!(without_port(&uri), without_port(registered));
            }
        }

        if taken(redirect::check_registration(ClientType::Public, &uri)).is_none() {
            return false;
        }

        let reply = Url::parse(&redirect::with_reply(&uri, &[("code", "c")])).unwrap();
        let codes = reply.query_pairs().filter(|(name, _)| name == "code");
        assert_eq!(codes.map(|(_, code)| code).collect::<Vec<_>>(), ["c"]);

        assert!(!["javascript", "data", "file"].contains(&reply.scheme()));
        if reply.scheme() == "http" {
            assert!(["127.0.0.1", "[::1]", "localhost"].contains(&reply.host_str().unwrap()));
        }
        assert!(!redirect::host_of(&uri).is_empty());
        true
    });
}

#[test]
fn paths_to_return_to() {
    let site = Url::parse("https://hub.example/sign-in").unwrap();
    let target = Target {
        name: "paths to return to",
        samples: &["/", "/dashboard/streams?next=//a#b"],
        words: WORDS,
        cases: 1000,
    };

    target.run(|input| {
        let next = String::from_utf8_lossy(input);
        let Some(path) = redirect::local_path(&next) else {
            return false;
        };

        assert_eq!(site.join(path).unwrap().origin(), site.origin());
        true
    });
}
