//! Choosing the columns that become values.

use std::collections::HashSet;

use super::body::Tally;
use super::survey::{Profile, Survey};
use super::table::{Table, without_brackets};
use super::time_columns::TimeColumns;
use super::warnings::Warnings;
use super::words;
use crate::model::common::language::Text;
use crate::model::common::names::check_key;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::tables::moments::Clock;
use crate::model::common::tables::row::quoted;
use crate::model::metering::export;
use crate::model::metering::stream::Fields;

/// The name of the one value in a file without a header.
const LONE_NAME: &str = "value";
/// A number of this many digits under a header such as `Meter no.` is no reading.
const IDENTIFIER_DIGITS: usize = 5;

pub struct ValueColumn {
    pub index: usize,
    pub header: String,
    pub name: String,
    pub unit: Option<String>,
}

pub struct Chooser<'a> {
    pub table: &'a Table,
    pub survey: &'a Survey,
    pub time: &'a TimeColumns,
    pub declared: &'a Fields,
}

impl Chooser<'_> {
    /// `picks` are the caller's `columns`. With none, every column of numbers is taken.
    pub fn choose(&self, picks: &[String], warnings: &mut Warnings) -> Result<Vec<ValueColumn>> {
        self.check_qualifiers()?;

        let chosen = if picks.is_empty() {
            self.numeric(warnings)?
        } else {
            picks
                .iter()
                .map(|pick| self.picked(pick))
                .collect::<Result<_>>()?
        };

        let mut names = HashSet::new();
        for column in &chosen {
            check_key("columns", &column.name)?;
            if !names.insert(&column.name) {
                return Err(invalid!(
                    "columns",
                    "import-name-twice",
                    name = column.name.as_str()
                ));
            }

            let profile = &self.survey.columns[column.index];
            if profile.texts.any() {
                return Err(about_cell(
                    text!("import-not-a-number"),
                    &profile.texts,
                    &column.header,
                ));
            }
            if profile.other_unit.any() {
                return Err(about_cell(
                    text!("import-two-units"),
                    &profile.other_unit,
                    &column.header,
                ));
            }
        }

        Ok(chosen)
    }

    /// Refuses a column of text that changes what the others mean.
    fn check_qualifiers(&self) -> Result<()> {
        for index in self.others() {
            let Profile {
                texts,
                numbers,
                changes,
                ..
            } = &self.survey.columns[index];
            let header = &self.table.headers[index];
            if numbers.any() {
                continue;
            }

            if ["am", "pm"].contains(&texts.cell.to_lowercase().as_str()) {
                return Err(about_cell(text!("import-half-day-column"), texts, header));
            }
            // A single letter is more often a flag, such as `A` for actual, than a unit.
            if *changes > 0 && texts.cell.chars().count() > 1 && words::is_unit(&texts.cell) {
                return Err(about_cell(text!("import-units-column"), texts, header));
            }
        }

        Ok(())
    }

    /// The column that tells drafts from published records, as an export has it.
    pub fn status(&self) -> Option<usize> {
        self.others().find(|&index| {
            let Profile {
                statuses, texts, ..
            } = &self.survey.columns[index];
            self.table.headers[index] == export::STATUS && texts.any() && *statuses == texts.count
        })
    }

    /// Two rows with the same values may still be about different things.
    pub fn has_varying_text(&self) -> bool {
        self.survey
            .columns
            .iter()
            .any(|it| it.texts.count > it.moments && it.changes > 0)
    }

    fn others(&self) -> impl Iterator<Item = usize> {
        (0..self.table.headers.len())
            .filter(|&index| self.time.columns().all(|taken| taken != index))
    }

    fn column(&self, index: usize, name: &str) -> ValueColumn {
        let header = &self.table.headers[index];
        let in_cells = self.survey.columns[index].unit.as_deref();
        let in_units_row = self
            .table
            .units
            .as_ref()
            .map(|row| without_brackets(row.cell(index)));
        let unit = in_cells
            .or(in_units_row.filter(|unit| words::is_unit(unit)))
            .or(words::unit_in(header));

        ValueColumn {
            index,
            header: header.clone(),
            name: name.to_owned(),
            unit: unit.map(str::to_owned),
        }
    }

    /// A header may itself have colons, as `1-0:1.8.0` does.
    fn picked(&self, pick: &str) -> Result<ValueColumn> {
        let splits = pick
            .rmatch_indices(':')
            .map(|(at, _)| (&pick[..at], &pick[at + 1..]));

        for (header, name) in [(pick, pick)].into_iter().chain(splits) {
            if let Some(index) = self
                .others()
                .find(|&index| self.table.headers[index] == header)
            {
                return Ok(self.column(index, name));
            }
        }

        let headers: Vec<String> = self
            .others()
            .map(|index| self.table.headers[index].clone())
            .collect();
        let pick = quoted(pick);
        Err(super::ask(
            "columns",
            text!("import-no-such-column", name = pick.as_str()),
            &headers,
        ))
    }

    fn numeric(&self, warnings: &mut Warnings) -> Result<Vec<ValueColumn>> {
        let mut chosen = Vec::new();
        let mut clocks = self
            .table
            .sample
            .iter()
            .filter_map(|row| self.time.moment(row)?.clock);
        let lacks_clock =
            self.time.clock.is_none() && clocks.all(|clock| clock.since_midnight.is_zero());

        for index in self.others() {
            let profile = &self.survey.columns[index];
            let header = self.table.headers[index].as_str();
            let is_stray = self.table.unnamed[index] && self.table.header.is_some();

            if profile.numbers.count < profile.texts.count {
                let is_understood =
                    profile.moments == profile.texts.count || self.status() == Some(index);
                if lacks_clock && Clock::parse(&profile.texts.cell).is_some() {
                    warnings.skipped_column(text!("import-unused-clock", header = header));
                } else if !is_understood {
                    warnings.skipped_column(text!("import-text-column", header = header));
                }
            } else if !profile.numbers.any() {
                // It is empty, so nothing is lost.
            } else if is_stray {
                warnings.skipped_column(text!("import-unnamed-column", header = header));
            } else if lacks_clock && words::CLOCK.are_all_of(header) && !self.table.is_own_export {
                return Err(about_cell(
                    text!("import-clock-as-number"),
                    &profile.numbers,
                    header,
                ));
            } else if self.is_identifier(index) {
                let is_of_several = profile.changes > 0 && profile.steps_of_one < profile.changes;
                let text = if is_of_several {
                    text!("import-several-identifiers")
                } else {
                    text!("import-identifier-column")
                };
                warnings.skipped_column(text.with("header", header));
            } else {
                chosen.push(self.column(index, header));
            }
        }

        match (&mut chosen[..], &self.table.header) {
            ([], _) => return Err(self.no_values()),
            ([lone], None) => LONE_NAME.clone_into(&mut lone.name),
            (_, None) => return Err(invalid!("columns", "import-no-header")),
            _ => {}
        }

        Ok(chosen)
    }

    /// A meter's or an account's number, or the row's own.
    fn is_identifier(&self, index: usize) -> bool {
        let header = &self.table.headers[index];
        let profile = &self.survey.columns[index];
        if profile.not_plain > 0 || self.table.is_own_export || self.declared.contains_key(header) {
            return false;
        }

        let first = &profile.numbers.cell;
        let is_constant = profile.changes == 0;
        let counts_rows = profile.steps_of_one + 1 == profile.numbers.count;
        let is_long = first.len() >= IDENTIFIER_DIGITS;

        // Under `Meter`, the only numbers of a table would be its readings.
        if words::METER.are_all_of(header) {
            let has_other_numbers = self
                .others()
                .any(|other| other != index && self.survey.columns[other].numbers.any());
            return has_other_numbers && profile.changes * 2 < profile.numbers.count;
        }
        if words::IDENTIFIER.are_in(header) {
            return is_constant
                || counts_rows
                || is_long && profile.changes * 2 < profile.numbers.count;
        }
        let could_be_a_reading = words::kind_in(header, words::unit_in(header)).is_some();
        is_constant
            && is_long
            && profile.numbers.count > 1
            && first.starts_with('0')
            && !could_be_a_reading
    }

    /// Names a cell that kept a column from being one of numbers.
    fn no_values(&self) -> Problem {
        let has_text = |&index: &usize| {
            self.survey.columns[index].texts.count > self.survey.columns[index].moments
        };

        match self.others().filter(has_text).last() {
            Some(index) => about_cell(
                text!("import-not-a-number"),
                &self.survey.columns[index].texts,
                &self.table.headers[index],
            ),
            None => problem!(InvalidRequest, "import-no-values"),
        }
    }
}

fn about_cell(text: Text, tally: &Tally, header: &str) -> Problem {
    let text = text
        .with("row", tally.row)
        .with("cell", tally.cell.as_str())
        .with("header", header);
    super::refuse(text)
}
