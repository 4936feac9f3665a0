//! `key import`.

use std::fs::File;
use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use crate::model::access::key_import::{Import, files};
use crate::model::common::problem::{Problem, Result};
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::key_import::{self, Progress};

#[derive(Args)]
#[expect(clippy::doc_markdown, reason = "these lines are shown as plain text")]
pub struct Command {
    /// CSV, JSON or JSON Lines with external_id, scopes, and key or sha256; or - for standard input
    file: PathBuf,
    /// Check and count, and store nothing
    #[arg(long)]
    pub dry_run: bool,
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    // It draws only on a terminal, and is wiped when it is dropped.
    let style = ProgressStyle::with_template("{msg:8} [{bar:30}] {percent:>3}%")
        .map_err(Problem::internal)?;
    let bar = ProgressBar::no_length().with_style(style.progress_chars("# "));

    let import = read(hub, &command, &bar)?;
    let doubts = doubts_about(hub, &import);

    let report = |progress| {
        let (stage, done, total) = match progress {
            Progress::Checking(done, total) => ("Checking", done, total),
            Progress::Storing(done, total) => ("Storing", done, total),
        };
        bar.set_message(stage);
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    };
    let result = if command.dry_run {
        key_import::dry_run(hub, import, report).await?
    } else {
        key_import::in_steps(hub, &Actor::COMMAND_LINE, import, report).await?
    };

    drop(bar);
    for doubt in doubts {
        eprintln!("note: {doubt}");
    }
    if command.dry_run {
        eprintln!("note: this was a dry run, so nothing was stored");
    }
    Ok(json!(result))
}

/// What is allowed, but is often a mistake.
fn doubts_about(hub: &Hub, import: &Import) -> Vec<String> {
    let mut doubts = Vec::new();

    let now = hub.clock.now();
    let count = import.rows.iter().filter(|row| row.is_expired(now)).count();
    if count > 0 {
        doubts.push(format!("{count} of the keys have expired already"));
    }

    doubts
}

fn read(hub: &Hub, command: &Command, bar: &ProgressBar) -> Result<Import> {
    let catalog = &hub.config.catalog;
    if command.file.as_os_str() == "-" {
        return files::read(catalog, std::io::stdin().lock());
    }

    let failed =
        |error| Problem::internal(format!("cannot read {}: {error}", command.file.display()));
    let file = File::open(&command.file).map_err(failed)?;
    bar.set_message("Reading");
    bar.set_length(file.metadata().map_err(failed)?.len());

    files::read(catalog, bar.wrap_read(file))
}
