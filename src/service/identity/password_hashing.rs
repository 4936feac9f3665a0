//! Argon2id, a few at a time.

use std::sync::Arc;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};

use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::service::Hub;
use crate::service::common::blocking;
use crate::service::common::fair_semaphore::FairPermit;

/// The right to hash, which takes 19 MiB and a core.
pub struct Hasher(Arc<FairPermit>);

impl Hasher {
    /// `asker` is an account, a user or an address. Each has one place in the queue, so nobody's
    /// burst shuts the others out.
    pub async fn wait(hub: &Hub, asker: &str) -> Result<Self> {
        let permit = hub.identity.hashing.take(asker, 1).await?;
        Ok(Self(Arc::new(permit)))
    }

    pub async fn hash(&self, password: &Secret) -> Result<String> {
        let password = password.clone();

        self.run(move || {
            let hash = Argon2::default().hash_password(password.expose().as_bytes());
            Ok(hash.map_err(Problem::internal)?.to_string())
        })
        .await
    }

    /// Does the same work where there is no user or no password, so that timing tells nothing.
    pub async fn verify(&self, password: &Secret, stored: Option<&str>) -> Result<bool> {
        let Some(stored) = stored.map(str::to_owned) else {
            self.hash(password).await?;
            return Ok(false);
        };
        let password = password.clone();

        self.run(move || {
            let stored = PasswordHash::new(&stored).map_err(Problem::internal)?;
            let verdict = Argon2::default().verify_password(password.expose().as_bytes(), &stored);
            Ok(verdict.is_ok())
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
