//! Argon2id, a few at a time.

use std::sync::Arc;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use unicode_normalization::UnicodeNormalization;

use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::runtime::bulk::blocking;
use crate::runtime::fair_semaphore::FairPermit;
use crate::service::Hub;

/// The right to hash, which takes 19 MiB and a core.
pub struct Hasher(Arc<FairPermit>);

impl Hasher {
    /// `asker` is an account, a user or an address. Each has one place in the queue, so nobody's
    /// burst shuts the others out.
    pub async fn wait(hub: &Hub, asker: &str) -> Result<Self> {
        let permit = hub.identity.hashing.take(asker, 1).await?;
        Ok(Self(Arc::new(permit)))
    }

    /// Hashes it in Unicode's composed form, NFC.
    pub async fn hash(&self, password: &Secret) -> Result<String> {
        let password = Secret::from(password.expose().nfc().collect::<String>());

        self.run(move || {
            let hash = Argon2::default().hash_password(password.expose().as_bytes());
            Ok(hash.map_err(Problem::internal)?.to_string())
        })
        .await
    }

    /// Does the same work where there is no user or no password, so that timing tells nothing.
    pub async fn verify(&self, password: &Secret, stored: Option<&str>) -> Result<bool> {
        let Some(stored) = stored.map(str::to_owned) else {
            for spelling in spellings(password) {
                self.hash(&spelling).await?;
            }
            return Ok(false);
        };
        let spellings = spellings(password);

        self.run(move || {
            let stored = PasswordHash::new(&stored).map_err(Problem::internal)?;
            let matches = |spelling: &Secret| {
                Argon2::default()
                    .verify_password(spelling.expose().as_bytes(), &stored)
                    .is_ok()
            };
            Ok(spellings.iter().any(matches))
        })
        .await
    }

    /// The hashing thread holds the permit too, so a caller who hangs up does not free it early.
    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let permit = self.0.clone();

        blocking(move || {
            let result = work();
            drop(permit);
            result
        })
        .await
    }
}

/// The forms that a stored hash may be of: one from an earlier release is of whatever the keyboard
/// sent then. A password in ASCII has only one.
fn spellings(password: &Secret) -> Vec<Secret> {
    let typed = password.expose();
    let mut spellings: Vec<Secret> = Vec::new();

    for spelling in [
        typed.nfc().collect::<String>().into(),
        password.clone(),
        typed.nfd().collect::<String>().into(),
    ] {
        if !spellings
            .iter()
            .any(|known| known.expose() == spelling.expose())
        {
            spellings.push(spelling);
        }
    }

    spellings
}
