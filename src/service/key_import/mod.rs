//! Importing keys that another system issued. It spans keys and accounts.
//!
//! Every row is checked before any is stored. A file is then written in short transactions, so that
//! a revocation on a serving hub never waits long for it.

mod check;
mod write;

use std::cell::Cell;
use std::time::Duration;

use self::write::Writer;
use super::operator::Call;
use crate::model::access::key_import::{Import, ImportResult, Row};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::uptime;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::access::idempotency::Reply;
use crate::service::access::revocation;

/// How long one transaction should take. Shorter ones rewrite the same index pages more often.
const STEP_TIME: Duration = Duration::from_millis(400);
const FEWEST_ROWS_PER_STEP: usize = 1000;
const MOST_ROWS_PER_STEP: usize = 20_000;
/// On SQLite other processes write only between two steps.
const PAUSE: Duration = Duration::from_millis(25);

/// What an import is busy with, and how many of how many rows it has done.
#[derive(Clone, Copy)]
pub enum Progress {
    Checking(usize, usize),
    Storing(usize, usize),
}

/// What an import would do.
pub async fn dry_run(
    hub: &Hub,
    mut import: Import,
    report: impl Fn(Progress),
) -> Result<ImportResult> {
    let mut reader = hub.store.read();
    let duplicates = check::remove_duplicates(&mut reader, &mut import, report).await?;

    Ok(ImportResult {
        imported: import.rows.len(),
        duplicates,
        accounts_created: check::count_new_accounts(&mut reader, &import).await?,
    })
}

/// If it is cut short, running it again stores the rest.
pub async fn in_steps(
    hub: &Hub,
    actor: &Actor,
    mut import: Import,
    report: impl Fn(Progress),
) -> Result<ImportResult> {
    let duplicates = check::remove_duplicates(&mut hub.store.read(), &mut import, &report).await?;

    let stored = Cell::new(0);
    let count = |rows: usize| {
        stored.set(stored.get() + rows);
        report(Progress::Storing(stored.get(), import.rows.len()));
    };

    let middle = if hub.store.has_one_writer() {
        0
    } else {
        middle_between_accounts(&import)
    };
    let (first, second) = import.rows.split_at(middle);
    let store = |rows| store_in_steps(hub, Writer::new(hub, actor, &import.texts), rows, &count);
    let outcome = tokio::try_join!(store(first), store(second));

    // Caches hold accounts' scopes, and whether there are imported keys.
    revocation::outwait_caches().await;

    let (first, second) = outcome.map_err(|problem| cut_short(&problem, stored.get()))?;
    Ok(ImportResult {
        imported: first.imported + second.imported,
        duplicates,
        accounts_created: first.accounts_created + second.accounts_created,
    })
}

/// Where to divide the rows between two writers, so that no account is written by both.
fn middle_between_accounts(Import { rows, texts, .. }: &Import) -> usize {
    (rows.len() / 2..rows.len())
        .find(|&index| index > 0 && !texts.share_an_account(&rows[index - 1], &rows[index]))
        .unwrap_or(0)
}

async fn store_in_steps(
    hub: &Hub,
    mut writer: Writer<'_>,
    mut rest: &[Row],
    count: impl Fn(usize),
) -> Result<ImportResult> {
    let mut step_rows = FEWEST_ROWS_PER_STEP;

    while let Some(rows) = rest.split_off(..step_rows.min(rest.len()))
        && !rows.is_empty()
    {
        let began = uptime();
        let mut tx = hub.store.begin().await?;
        writer.write(&mut tx, rows).await?;
        tx.commit().await?;

        count(rows.len());
        step_rows = next_step(step_rows, uptime().saturating_sub(began));
        tokio::time::sleep(PAUSE).await;
    }

    Ok(writer.result)
}

fn next_step(rows: usize, took: Duration) -> usize {
    let next = if took < STEP_TIME {
        rows + rows / 2
    } else {
        rows - rows / 4
    };
    next.clamp(FEWEST_ROWS_PER_STEP, MOST_ROWS_PER_STEP)
}

fn cut_short(cause: &Problem, stored: usize) -> Problem {
    Problem::internal(format!(
        "the import stopped after {stored} keys: {cause}. Run it again to store the rest"
    ))
}

impl Call<'_> {
    /// A request's rows are few enough for one transaction.
    pub async fn import_keys(&self, mut import: Import) -> Result<Reply> {
        let hub = self.hub;
        let mut tx = hub.store.begin_at("key import").await?;

        let reply = if let Some(reply) = self.idempotency.earlier(hub, &mut tx).await? {
            drop(tx);
            reply?
        } else {
            let duplicates = check::remove_duplicates(&mut tx, &mut import, |_| {}).await?;
            let mut writer = Writer::new(hub, self.actor, &import.texts);
            writer.write(&mut tx, &import.rows).await?;

            let result = ImportResult {
                duplicates,
                ..writer.result
            };
            self.idempotency
                .commit(hub, tx, Reply::new(false, &result))
                .await?
        };

        revocation::outwait_caches().await;
        Ok(reply)
    }
}
