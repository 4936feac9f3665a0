//! Reading a utility's export, CSV or xlsx, into records.
//!
//! A file is read twice. The first pass settles what the whole file must agree on, such as the order
//! of its dates. Whatever it leaves open is a question to the caller, never a guess.

mod archive;
mod body;
mod decimal;
mod encoding;
mod intervals;
mod layout;
mod numbers;
mod options;
mod readings;
mod review;
mod sequence;
mod source;
mod summary;
mod survey;
mod table;
mod text_file;
mod time_columns;
mod timeline;
mod value_columns;
mod warnings;
mod words;
mod workbook;

use self::body::Leftovers;
use self::decimal::Evidence;
use self::layout::Layout;
pub use self::numbers::typed_number;
pub use self::options::{DecimalMark, Options, TimeMarks};
pub use self::readings::{Entry, Readings};
use self::source::Source;
pub use self::summary::{Column, Counts, Outcome, Summary, Understood};
use self::survey::Survey;
use self::table::Table;
use self::time_columns::TimeColumns;
pub use self::timeline::local;
use self::value_columns::Chooser;
pub use self::warnings::{WarningCode, Warnings};
use crate::model::common::language::Text;
use crate::model::common::problem::{Code, Problem, Result};
pub use crate::model::common::tables::moments::DateOrder;
use crate::model::common::tables::row;
use crate::model::common::time::Time;
use crate::model::metering::stream::{FieldKind, Fields, Stream};

pub const MAX_FILE_BYTES: usize = 64 << 20;
/// As many choices as a question lists.
const MAX_CHOICES: usize = 32;

/// A file that has been read.
pub struct Import {
    /// In order of time, one for each time, and each with a value.
    pub readings: Readings,
    /// Rows that repeat another row.
    pub repeats: usize,
    /// Rows of the table that hold no reading.
    pub skipped: usize,
    pub understood: Understood,
    pub warnings: Warnings,
}

fn refuse(text: Text) -> Problem {
    Problem::new(Code::InvalidRequest, text)
}

/// A refusal that `param` settles. The question may use `$choices`.
fn ask(param: &str, question: Text, choices: &[String]) -> Problem {
    let choices = &choices[..choices.len().min(MAX_CHOICES)];
    let listed: Vec<String> = choices.iter().map(|choice| row::quoted(choice)).collect();

    let question = question.with("choices", listed.join(", ").as_str());
    refuse(question.with("answers", choices.join("\n").as_str())).at(param)
}

/// The values that would settle a refusal. There are none unless it is a question.
pub fn answers(refusal: &Problem) -> Vec<&str> {
    refusal
        .text
        .argument("answers")
        .unwrap_or_default()
        .lines()
        .collect()
}

pub fn read(file: &[u8], options: &Options, stream: &Stream, now: Time) -> Result<Import> {
    let zone = &stream.zone()?;
    let mut warnings = Warnings::default();

    let (mut source, table) = Source::open(file, options, &stream.timezone)?;
    let time = TimeColumns::choose(&table, options, zone)?;
    let survey = Survey::take(&mut source, &table, &time)?;

    let chooser = Chooser {
        table: &table,
        survey: &survey,
        time: &time,
        declared: &stream.fields,
    };
    let columns = chooser.choose(&options.columns, &mut warnings)?;
    let evidence = Evidence(
        columns
            .iter()
            .map(|column| &survey.columns[column.index])
            .collect(),
    );
    let own_mark =
        (table.is_own_export && source.separator() == Some(b';')).then_some(DecimalMark::Comma);
    let settle = |named| evidence.settle(named, source.separator());

    let layout = Layout {
        time,
        zone,
        time_marks: options.time_marks,
        date_order: survey.dates.order(options.date_order)?,
        // A spreadsheet may have saved an export again with its own mark.
        decimal: settle(options.decimal.or(own_mark)).or_else(|_| settle(options.decimal))?,
        columns,
        status: chooser.status(),
    };
    let mut readings = layout.read(&mut source, &table, &survey)?;

    let unclear = timeline::separate_repeated_hours(&mut readings.entries);
    if unclear.any() {
        warnings.add(
            WarningCode::Times,
            Some(unclear.row),
            text!("import-unclear-hour"),
        );
    }
    let repeats = timeline::sort(&mut readings, !chooser.has_varying_text(), zone)?;
    intervals::warn_of_zone(&layout, &table, &mut warnings);
    intervals::apply_time_marks(
        &mut readings,
        &layout,
        &table,
        &stream.fields,
        &mut warnings,
    )?;

    readings.entries.retain(Entry::has_values);
    if readings.entries.is_empty() {
        return Err(problem!(InvalidRequest, "import-no-values"));
    }

    warn_of_rows(&table, &survey.leftovers, &mut warnings);
    review::warn_of_times(&readings.entries, zone, now, &mut warnings);
    let columns = review_columns(&readings, &layout, &stream.fields, &mut warnings);
    intervals::warn_of_periods(
        &columns,
        &readings.entries,
        &layout,
        &table,
        &stream.fields,
        &mut warnings,
    );

    Ok(Import {
        repeats,
        skipped: survey.rows - readings.entries.len() - repeats + survey.leftovers.undated.count,
        understood: Understood::new(&source, &table, &layout, &readings, columns),
        readings,
        warnings,
    })
}

fn warn_of_rows(table: &Table, leftovers: &Leftovers, warnings: &mut Warnings) {
    let Leftovers { undated, short } = leftovers;

    if table.dated_row_above.is_some() {
        warnings.add(
            WarningCode::SkippedRows,
            table.dated_row_above,
            text!("import-row-above"),
        );
    }
    if undated.any() {
        let text = text!(
            "import-undated-rows",
            count = undated.count,
            cell = undated.cell.as_str()
        );
        warnings.add(WarningCode::SkippedRows, Some(undated.row), text);
    }
    if short.any() {
        warnings.add(
            WarningCode::ShortRows,
            Some(short.row),
            text!("import-short-rows", count = short.count),
        );
    }
}

fn review_columns(
    readings: &Readings,
    layout: &Layout<'_>,
    declared: &Fields,
    warnings: &mut Warnings,
) -> Vec<Column> {
    let mut columns = Vec::new();

    for (column, course) in layout.columns.iter().zip(review::courses(readings)) {
        let guess = course.guess(column);
        let declared_kind = declared.get(&column.name).map(|field| field.kind);
        course.warn(declared_kind.unwrap_or(guess), &column.header, warnings);

        if declared_kind.is_none() && guess != FieldKind::Gauge {
            let text = text!(
                "import-undeclared",
                name = column.name.as_str(),
                kind = guess.as_str()
            );
            warnings.add(WarningCode::UndeclaredField, None, text);
        }

        columns.push(Column {
            header: column.header.clone(),
            name: column.name.clone(),
            looks_like: guess,
            unit: column.unit.clone(),
        });
    }

    columns
}
