//! `backup`, `restore` and `db copy`.

use std::path::Path;

use clap::Subcommand;
use serde_json::{Value, json};

use crate::config::Config;
use crate::model::common::problem::Result;
use crate::service::database;
use crate::service::restore::{self, Revocations};

/// How many times a table's progress is shown as it is copied.
const PROGRESS_STEPS: i64 = 20;

#[derive(Subcommand)]
pub enum Command {
    /// Copy the SQLite database into an empty PostgreSQL one. Stop the hub first
    Copy {
        #[arg(long, value_name = "postgres://…")]
        to: String,
    },
}

pub fn back_up(config: &Config, file: &Path) -> Result<Value> {
    database::back_up(config, file)?;

    eprintln!(
        "The master key is not in the backup, and the backup is useless without it. \
         Keep a copy of it elsewhere."
    );
    Ok(json!({ "file": file.to_string_lossy() }))
}

pub async fn restore(config: &Config, file: &Path, revive: bool) -> Result<Value> {
    let revocations = if revive {
        Revocations::Revive
    } else {
        Revocations::CarryOver
    };
    let replaced = restore::restore(config, file, revocations).await?;

    if revive {
        eprintln!(
            "note: credentials that were revoked since the backup work again, so revoke them again"
        );
    }
    Ok(
        json!({ "file": file.to_string_lossy(), "database": config.sqlite_path.to_string_lossy(), "replaced": replaced.map(|path| path.display().to_string()) }),
    )
}

/// The result gives the number of rows copied for each table.
pub async fn run(config: &Config, Command::Copy { to }: Command) -> Result<Value> {
    let tables = database::copy_to_postgres(config, to.into(), progress_printer()).await?;

    eprintln!(
        "Every table's count is verified. \
         Start the hub with DATABASE_URL set and the same master key. \
         The SQLite database no longer opens."
    );
    Ok(tables
        .into_iter()
        .map(|(table, rows)| (table, Value::from(rows)))
        .collect())
}

fn progress_printer() -> impl FnMut(&str, i64, i64) {
    let mut shown_table = String::new();
    let mut shown_step = 0;

    move |table, done, total| {
        let step = done * PROGRESS_STEPS / total.max(1);
        if table != shown_table || step != shown_step {
            eprintln!("{table}: {done} of {total} rows");
            table.clone_into(&mut shown_table);
            shown_step = step;
        }
    }
}
