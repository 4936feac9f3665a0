//! `account usage`: a month of every account, for invoicing.

use clap::{Args, ValueEnum};
use jiff::civil::Date;
use serde_json::{Value, json};

use super::output::{self, Format};
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::report::spreadsheet::escape_formulas;
use crate::service::Hub;
use crate::service::billing::statements;

const COLUMNS: [&str; 11] = [
    "month",
    "account",
    "external_id",
    "name",
    "plan",
    "requests",
    "records",
    "publishable_requests",
    "amount",
    "amount_decimal",
    "currency",
];

#[derive(Args)]
pub struct Command {
    /// A calendar month in UTC. By default the current one, so far
    #[arg(long, value_name = "YYYY-MM")]
    month: Option<String>,
    /// How to print it
    #[arg(long, value_enum, default_value_t = Layout::Table)]
    format: Layout,
    /// The same as --format csv
    #[arg(long, conflicts_with_all = ["format", "json"])]
    csv: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    Table,
    Json,
    Csv,
}

pub async fn run(hub: &Hub, command: &Command, format: Format) -> Result<()> {
    let day = match &command.month {
        Some(month) => Date::strptime("%Y-%m-%d", format!("{month}-01"))
            .map_err(|_| invalid!("--month", "error-label", example = "2026-03"))?,
        None => hub.clock.now().utc_date(),
    };
    let statements = statements::of_all_accounts(hub, day).await?;
    let rows = statements.iter().map(|statement| json!(statement));

    let layout = match format {
        Format::Json => Layout::Json,
        Format::Text if command.csv => Layout::Csv,
        Format::Text => command.format,
    };
    match layout {
        Layout::Json => output::print(&rows.collect(), Format::Json),
        Layout::Csv => output::write(&as_csv(rows)?),
        Layout::Table => {
            let mut columns = COLUMNS.to_vec();
            columns.retain(|column| is_for_a_reader(hub, column));
            output::write(&output::table(&columns, rows))
        }
    }
}

fn is_for_a_reader(hub: &Hub, column: &str) -> bool {
    match column {
        "amount" => false,
        "records" | "publishable_requests" => hub.config.meter_api,
        _ => true,
    }
}

fn as_csv(rows: impl Iterator<Item = Value>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS).map_err(Problem::internal)?;

    for row in rows {
        // Customers name their own accounts.
        let cells = COLUMNS.map(|column| escape_formulas(&output::plain(&row[column])));
        writer.write_record(cells).map_err(Problem::internal)?;
    }

    let bytes = writer.into_inner().map_err(Problem::internal)?;
    String::from_utf8(bytes).map_err(Problem::internal)
}
