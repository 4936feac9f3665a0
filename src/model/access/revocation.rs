//! What a revocation names. The revoker and the caches share these types, so they cannot spell a
//! subject differently.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use crate::model::common::ids::{AccountId, AppId, GrantId, KeyId, StreamId, UserId};

/// Something that cached entries depend on. Revoking it evicts them all, on every node.
#[derive(Clone, Copy, Debug)]
pub enum Subject<'a> {
    Account(&'a AccountId),
    /// A user's sessions. No cache holds them, but their live feeds check again.
    User(&'a UserId),
    Key(&'a KeyId),
    AdminKey(&'a str),
    App(&'a AppId),
    Grant(&'a GrantId),
    /// Every grant that one account gave one app.
    Connection {
        account_id: &'a AccountId,
        app_id: &'a AppId,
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
    /// A node that still has the old one must stop.
    MasterKey,
}

impl<'a> Subject<'a> {
    /// Its spelling in the revocation log. Nodes of different releases may read one log, so this
    /// never changes.
    ///
    /// Ids are random, so two kinds of subject never share a spelling. If they did, too much would
    /// be evicted, never too little.
    pub fn log_name(self) -> Cow<'a, str> {
        match self {
            Self::Account(id) => id.as_str().into(),
            Self::User(id) => id.as_str().into(),
            Self::Key(id) => id.as_str().into(),
            Self::App(id) => id.as_str().into(),
            Self::Grant(id) => id.as_str().into(),
            Self::AdminKey(id) | Self::AccessToken(id) | Self::SigningKey(id) => id.into(),
            Self::Connection { account_id, app_id } => format!("{account_id}/{app_id}").into(),
            Self::CurrentSigningKey => "signing-key".into(),
            Self::MasterKey => "master-key".into(),
            Self::NoImportedKeys => "key-import".into(),
            Self::Stream(id) => id.to_string().into(),
        }
    }
}

/// The text of one entry in the revocation log.
pub fn log_entry(subjects: &[Subject]) -> String {
    let names: Vec<Cow<str>> = subjects.iter().map(|subject| subject.log_name()).collect();
    names.join(" ")
}

/// With the hash map's spare room, that many take about 1 MB.
const NAMES_PER_GENERATION: usize = 50_000;

/// What was revoked lately, and in which round. A round is one reading of the log.
#[derive(Default)]
pub struct History {
    round: u64,
    /// What was revoked up to this round may have been forgotten.
    forgotten_until: u64,
    /// The newer generation comes first.
    generations: [Generation; 2],
    hasher: RandomState,
}

#[derive(Default)]
struct Generation {
    /// By the hash of a subject's name. Two names with one hash would evict too much, never too little.
    rounds: HashMap<u64, u64>,
    last_round: u64,
}

impl History {
    pub fn round(&self) -> u64 {
        self.round
    }

    /// Starts a round with these entries of the log.
    pub fn add(&mut self, entries: &[String]) {
        self.round += 1;

        for name in entries.iter().flat_map(|entry| entry.split(' ')) {
            let [newer, older] = &mut self.generations;
            if newer.rounds.len() == NAMES_PER_GENERATION {
                self.forgotten_until = self.forgotten_until.max(older.last_round);
                *older = std::mem::take(newer);
            }

            newer.rounds.insert(self.hasher.hash_one(name), self.round);
            newer.last_round = self.round;
        }
    }

    /// Starts a round in which anything may have been revoked.
    pub fn forget(&mut self) {
        self.round += 1;
        self.forgotten_until = self.round;
        self.generations = Default::default();
    }

    /// `None` if that is no longer known.
    pub fn after(&self, round: u64) -> Option<Revoked<'_>> {
        (round >= self.forgotten_until).then_some(Revoked {
            history: self,
            after: round,
        })
    }
}

/// The subjects that were revoked after some round.
pub struct Revoked<'a> {
    history: &'a History,
    after: u64,
}

impl Revoked<'_> {
    pub fn includes(&self, subject: Subject) -> bool {
        let name = self.history.hasher.hash_one(&*subject.log_name());

        self.history
            .generations
            .iter()
            .filter(|generation| generation.last_round > self.after)
            .any(|generation| {
                generation
                    .rounds
                    .get(&name)
                    .is_some_and(|round| *round > self.after)
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subjects_keep_their_released_spelling() {
        let subjects = [
            Subject::Key(&"key_a".into()),
            Subject::Connection {
                account_id: &"acct_b".into(),
                app_id: &"app_c".into(),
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
            account_id: &"acct_b".into(),
            app_id: &"app_c".into(),
        };
        let entries = [log_entry(&[Subject::Key(&"key_a".into()), connection])];

        let mut history = History::default();
        history.add(&entries);
        let revoked = history.after(0).unwrap();

        assert!(revoked.includes(connection));
        assert!(!revoked.includes(Subject::Account(&"acct_b".into())));
        assert!(!revoked.includes(Subject::App(&"app_c".into())));
    }

    #[test]
    fn a_revocation_is_remembered_until_history_says_that_it_cannot_know() {
        let mut history = History::default();
        let entry = |round: u64| {
            (0..30_000)
                .map(|n| format!("{round}-{n}"))
                .collect::<Vec<_>>()
                .join(" ")
        };

        for latest in 1..=6 {
            history.add(&[entry(latest)]);

            for (checked, round) in
                (0..=latest).flat_map(|checked| (1..=latest).map(move |round| (checked, round)))
            {
                let Some(revoked) = history.after(checked) else {
                    continue;
                };
                for n in [0, 29_999] {
                    assert_eq!(
                        revoked.includes(Subject::Key(&format!("{round}-{n}").into())),
                        round > checked
                    );
                }
            }
            assert!(history.after(latest - 1).is_some());
        }

        assert!(history.after(0).is_none());
    }
}
