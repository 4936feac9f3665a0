//! API keys.

use crate::model::access::key::{Key, KeyKind, KeyLimit};
use crate::model::common::cursor::Cursor;
use crate::model::common::ids::{AccountId, KeyId};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::store::rows::{NEWEST_FIRST, Table, Value, page_values};
use crate::store::{Reader, Result, Transaction};

column!(named KeyKind);
column!(json Vec<KeyLimit>);

table!(
    Key,
    "api_keys",
    [
        id,
        account_id,
        kind,
        name,
        hash,
        last_four,
        publishable_text,
        scopes,
        allowed_ips,
        allowed_origins,
        rate_limit,
        operator_limits,
        created_at,
        expires_at,
        retires_at,
        revoked_at
    ]
);

pub struct KeyWithAccount {
    pub key: Key,
    pub account: Account,
}

joined!(KeyWithAccount, [key, account]);

impl Reader {
    pub async fn key_by_hash(&mut self, hash: SecretHash) -> Result<Option<KeyWithAccount>> {
        self.key_with_account("hash", values![hash]).await
    }

    /// For the door and the operator, who come with no account in hand.
    pub async fn key_by_id(&mut self, id: &KeyId) -> Result<Option<KeyWithAccount>> {
        self.key_with_account("api_keys.id", values![id]).await
    }

    async fn key_with_account(
        &mut self,
        column: &str,
        values: Vec<Value>,
    ) -> Result<Option<KeyWithAccount>> {
        let sql = format!(
            "SELECT {}, {} FROM api_keys JOIN accounts ON accounts.id = account_id
             WHERE {column} = $1 AND deleted = 0",
            Key::SELECTED,
            Account::SELECTED
        );

        self.one(&sql, values).await
    }

    pub async fn key(&mut self, account_id: &AccountId, id: &KeyId) -> Result<Option<Key>> {
        self.find("account_id = $1 AND id = $2", values![account_id, id])
            .await
    }

    /// The current key of a kind, and any whose overlap nobody cut short.
    pub async fn unrevoked_keys(
        &mut self,
        account_id: &AccountId,
        kind: KeyKind,
    ) -> Result<Vec<Key>> {
        let rest = "account_id = $1 AND kind = $2 AND revoked_at IS NULL ORDER BY created_at DESC";
        self.select(rest, values![account_id, kind]).await
    }

    /// All of the account's keys, dead or alive, newest first.
    pub async fn keys(&mut self, account_id: &AccountId) -> Result<Vec<Key>> {
        let rest = "account_id = $1 ORDER BY created_at DESC";
        self.select(rest, values![account_id]).await
    }

    /// Those of these ids that are the account's keys.
    pub async fn keys_among(&mut self, account_id: &AccountId, ids: &[&str]) -> Result<Vec<Key>> {
        let sql = format!(
            "SELECT {} FROM api_keys WHERE account_id = $1 AND id IN",
            Key::SELECTED
        );
        self.all_in(&sql, values![account_id], ids).await
    }

    /// When the key that replaced this one was made, if one has.
    pub async fn rolled_at(&mut self, key: &Key) -> Result<Option<Time>> {
        let sql = "SELECT later.created_at FROM api_keys AS rolled JOIN api_keys AS later
                   ON later.account_id = rolled.account_id AND later.kind = rolled.kind
                   AND later.created_at > rolled.created_at
                   WHERE rolled.id = $1 AND (rolled.kind <> 'restricted'
                       OR rolled.successor_id IN (later.id, later.successor_id))
                   ORDER BY later.created_at LIMIT 1";
        self.one(sql, values![key.id]).await
    }

    /// The unrevoked restricted keys that this one has replaced, at any remove.
    pub async fn predecessors(&mut self, key: &Key) -> Result<Vec<Key>> {
        self.select("successor_id = $1 AND revoked_at IS NULL", values![key.id])
            .await
    }

    /// The keys that it replaced, with those whose overlap has been ended since its roll.
    pub async fn ids_replaced_by(&mut self, key: &Key) -> Result<Vec<KeyId>> {
        self.all(
            "SELECT id FROM api_keys WHERE successor_id = $1",
            values![key.id],
        )
        .await
    }

    /// One page of all the account's keys, dead or alive, newest first.
    pub async fn page_of_keys(
        &mut self,
        account_id: &AccountId,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<Key>> {
        let rest = format!("account_id = $1 AND {NEWEST_FIRST}");
        self.select(&rest, page_values(account_id, after, limit))
            .await
    }

    /// One page of those that are not revoked, nor past their overlap, newest first.
    pub async fn restricted_keys(
        &mut self,
        account_id: &AccountId,
        now: Time,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<Key>> {
        let rest = format!(
            "account_id = $1 AND kind = 'restricted' AND revoked_at IS NULL
             AND (retires_at IS NULL OR retires_at > $5) AND {NEWEST_FIRST}"
        );
        let values = [page_values(account_id, after, limit), values![now]].concat();

        self.select(&rest, values).await
    }

    /// Keys that were revoked, or whose overlap has ended. Those that somebody still tries come
    /// first.
    pub async fn revoked_keys(
        &mut self,
        account_id: &AccountId,
        now: Time,
        limit: usize,
    ) -> Result<Vec<Key>> {
        let sql = format!(
            "SELECT {} FROM api_keys LEFT JOIN activity ON owner_id = id
             WHERE account_id = $1 AND COALESCE(revoked_at, retires_at) IS NOT NULL
             AND (revoked_at IS NOT NULL OR retires_at <= $2)
             ORDER BY COALESCE(NULLIF(tried_at, 0), revoked_at, retires_at) DESC LIMIT $3",
            Key::SELECTED
        );

        self.all(&sql, values![account_id, now, limit]).await
    }

    /// Revoked and rolled ones do not count.
    pub async fn count_restricted_keys(&mut self, account_id: &AccountId) -> Result<i64> {
        let sql = "SELECT COUNT(*) FROM api_keys
                   WHERE account_id = $1 AND kind = 'restricted' AND revoked_at IS NULL
                   AND retires_at IS NULL";
        self.count(sql, values![account_id]).await
    }
}

impl Transaction {
    /// The successor takes over the key's webhooks and its predecessors, so that they end with it.
    pub async fn hand_over_key(&mut self, key: &Key, successor: &Key) -> Result<()> {
        for sql in [
            "UPDATE webhooks SET enabling_key_id = $3 WHERE account_id = $1
             AND (enabling_key_id = $2 OR enabling_key_id IN (SELECT id FROM api_keys WHERE successor_id = $2))",
            "UPDATE webhooks SET key_id = $3 WHERE account_id = $1
             AND key_id IN (SELECT id FROM api_keys WHERE successor_id = $2)",
            "UPDATE api_keys SET successor_id = $3
             WHERE account_id = $1 AND successor_id = $2 AND revoked_at IS NULL",
            "UPDATE api_keys SET successor_id = $3 WHERE account_id = $1 AND id = $2",
            "UPDATE webhooks SET key_id = $3 WHERE account_id = $1 AND key_id = $2",
        ] {
            self.run(sql, values![key.account_id, key.id, successor.id])
                .await?;
        }

        Ok(())
    }
}
