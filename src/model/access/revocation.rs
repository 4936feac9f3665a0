//! What a revocation names. The revoker and the caches share these types, so they cannot spell a
//! subject differently.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::model::common::ids::StreamId;

/// Something that cached entries depend on. Revoking it evicts them all, on every node.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject<'a> {
    Account(&'a str),
    /// A user's sessions. No cache holds them, but their live feeds check again.
    User(&'a str),
    Key(&'a str),
    App(&'a str),
    Grant(&'a str),
    /// Every grant that one account gave one app.
    Connection {
        account_id: &'a str,
        app_id: &'a str,
    },
    /// One access token, by its `jti`.
    AccessToken(&'a str),
    /// Every token that one key signed, by its `kid`.
    SigningKey(&'a str),
    /// The choice of the key that signs new tokens.
    CurrentSigningKey,
    /// That no key has been imported.
    NoImportedKeys,
    Stream(StreamId),
}

impl<'a> Subject<'a> {
    /// Its spelling in the revocation log. Nodes of different releases may read one log, so this
    /// never changes.
    ///
    /// Ids are random, so two kinds of subject never share a spelling. If they did, too much would
    /// be evicted, never too little.
    pub fn log_name(self) -> Cow<'a, str> {
        match self {
            Self::Account(id)
            | Self::User(id)
            | Self::Key(id)
            | Self::App(id)
            | Self::Grant(id)
            | Self::AccessToken(id)
            | Self::SigningKey(id) => id.into(),
            Self::Connection { account_id, app_id } => format!("{account_id}/{app_id}").into(),
            Self::CurrentSigningKey => "signing-key".into(),
            Self::NoImportedKeys => "key-import".into(),
            Self::Stream(id) => id.to_string().into(),
        }
    }
}

/// The text of one entry in the revocation log.
pub(crate) fn log_entry(subjects: &[Subject]) -> String {
    let names: Vec<Cow<str>> = subjects.iter().map(|subject| subject.log_name()).collect();
    names.join(" ")
}

/// The subjects that some entries of the log named.
pub(crate) struct Revoked<'a> {
    names: HashSet<&'a str>,
    /// These two are parsed once here, so that an eviction need not spell out every cached entry's.
    connections: HashSet<(&'a str, &'a str)>,
    streams: HashSet<StreamId>,
}

impl<'a> Revoked<'a> {
    pub fn from_log(entries: &'a [String]) -> Self {
        let names: HashSet<&str> = entries.iter().flat_map(|entry| entry.split(' ')).collect();
        let connections = names.iter().filter_map(|name| name.split_once('/'));
        let streams = names.iter().filter_map(|name| StreamId::parse(name));

        Self {
            connections: connections.collect(),
            streams: streams.collect(),
            names,
        }
    }

    pub fn includes(&self, subject: Subject) -> bool {
        match subject {
            Subject::Connection { account_id, app_id } => {
                self.connections.contains(&(account_id, app_id))
            }
            Subject::Stream(id) => self.streams.contains(&id),
            _ => self.names.contains(&*subject.log_name()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subjects_keep_their_released_spelling() {
        let subjects = [
            Subject::Key("key_a"),
            Subject::Connection {
                account_id: "acct_b",
                app_id: "app_c",
            },
            Subject::CurrentSigningKey,
            Subject::Stream(StreamId(255)),
        ];

        assert_eq!(
            log_entry(&subjects),
            "key_a acct_b/app_c signing-key str_00000000000000ff"
        );
    }

    #[test]
    fn a_connection_is_revoked_without_its_account_or_its_app() {
        let connection = Subject::Connection {
            account_id: "acct_b",
            app_id: "app_c",
        };
        let entries = [log_entry(&[Subject::Key("key_a"), connection])];

        let revoked = Revoked::from_log(&entries);

        assert!(revoked.includes(connection));
        assert!(!revoked.includes(Subject::Account("acct_b")));
        assert!(!revoked.includes(Subject::App("app_c")));
    }
}
