//! `key import`, and its progress bar.

use std::cell::Cell;
use std::fs::File;
use std::io::{IsTerminal, Read};
use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use crate::model::access::key_import::{Import, files};
use crate::model::common::problem::{Problem, Result};
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::key_import::{self, Progress};

const BAR_WIDTH: usize = 30;

#[derive(Args)]
#[allow(clippy::doc_markdown, reason = "these lines are shown as plain text")]
pub struct Command {
    /// CSV, JSON or JSON Lines with external_id, scopes, and key or sha256; or - for standard input
    file: PathBuf,
    /// Check and count, and store nothing
    #[arg(long)]
    pub dry_run: bool,
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    let bar = ProgressBar::default();
    let import = read(hub, &command, &bar)?;
    let doubts = doubts_about(hub, &import);

    let report = |progress| match progress {
        Progress::Checking(done, total) => bar.show("Checking", done, total),
        Progress::Storing(done, total) => bar.show("Storing", done, total),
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
    let size = file.metadata().map_err(failed)?.len();

    files::read(
        catalog,
        Watched {
            file,
            size: size.try_into().unwrap_or(usize::MAX),
            done: 0,
            bar,
        },
    )
}

/// A file whose reading moves the bar.
struct Watched<'a> {
    file: File,
    size: usize,
    done: usize,
    bar: &'a ProgressBar,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.done += count;
        self.bar.show("Reading", self.done, self.size);

        Ok(count)
    }
}

/// One line on standard error, if that is a terminal. It is wiped when it is dropped.
#[derive(Default)]
struct ProgressBar {
    shown: Cell<Option<(&'static str, usize)>>,
}

impl ProgressBar {
    fn show(&self, stage: &'static str, done: usize, total: usize) {
        let percent = (done.saturating_mul(100) / total.max(1)).min(100);
        if self.shown.replace(Some((stage, percent))) == Some((stage, percent)) {
            return;
        }

        let filled = "#".repeat(percent * BAR_WIDTH / 100);
        draw(&format!("{stage:8} [{filled:BAR_WIDTH$}] {percent:3}%"));
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        draw("");
    }
}

fn draw(line: &str) {
    const CLEAR_LINE: &str = "\r\x1b[K";

    if std::io::stderr().is_terminal() {
        eprint!("{CLEAR_LINE}{line}");
    }
}
