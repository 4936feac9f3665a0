use std::path::Path;

use clap::Subcommand;
use serde_json::{Value, json};

use crate::config::Config;
use crate::model::common::problem::Result;
use crate::service::database;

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
        "The master key is not in the backup, and the backup is useless without it. Keep a copy of it elsewhere."
    );
    Ok(json!({ "file": file.to_string_lossy() }))
}

pub async fn run(config: &Config, Command::Copy { to }: Command) -> Result<Value> {
    let mut shown = (String::new(), 0);
    let progress = |table: &str, done: i64, total: i64| {
        let twentieth = done * 20 / total.max(1);
        if (table, twentieth) != (&shown.0, shown.1) {
            eprintln!("{table}: {done} of {total} rows");
            shown = (table.to_owned(), twentieth);
        }
    };
    let tables = database::copy_to_postgres(config, to.into(), progress).await?;
    eprintln!(
        "Every table's count is verified. Start the hub with DATABASE_URL set and the same master key. \
         Whatever is written to SQLite from now on, revocations included, is not in the copy."
    );
    Ok(tables
        .into_iter()
        .map(|(table, rows)| (table, Value::from(rows)))
        .collect())
}
