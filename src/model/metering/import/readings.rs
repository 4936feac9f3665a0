//! A whole file's readings in little memory: 24 bytes for a row, and 10 for a value.

use std::ops::Range;

use crate::model::common::time::Time;
use crate::model::metering::record::{RecordStatus, Values};

/// One dated row.
#[derive(Clone, Copy)]
pub struct Entry {
    pub time: Time,
    row: u32,
    /// Where its values start.
    start: u32,
    /// If its time came twice, when clocks went back: the seconds from the first to the second.
    pub repeats_after: i32,
    count: u16,
    pub status: RecordStatus,
}

impl Entry {
    pub fn row(&self) -> usize {
        self.row as usize
    }

    pub fn has_values(&self) -> bool {
        self.count > 0
    }

    fn span(&self) -> Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.count)
    }
}

pub struct Readings {
    /// Of the values.
    pub names: Vec<String>,
    pub entries: Vec<Entry>,
    /// For each value, the place of its name.
    places: Vec<u16>,
    numbers: Vec<f64>,
}

impl Readings {
    /// With the exact room, since growing would take up to twice as much.
    pub fn with_room(names: Vec<String>, rows: usize, values: usize) -> Self {
        Self {
            names,
            entries: Vec::with_capacity(rows),
            places: Vec::with_capacity(values),
            numbers: Vec::with_capacity(values),
        }
    }

    #[expect(
        clippy::cast_possible_truncation,
        reason = "rows, values and columns all have far lower limits"
    )]
    pub fn push(
        &mut self,
        row: usize,
        (time, repeats_after): (Time, i32),
        status: RecordStatus,
        values: &[(usize, f64)],
    ) {
        self.entries.push(Entry {
            time,
            row: row as u32,
            start: self.numbers.len() as u32,
            repeats_after,
            count: values.len() as u16,
            status,
        });

        self.places
            .extend(values.iter().map(|&(place, _)| place as u16));
        self.numbers
            .extend(values.iter().map(|&(_, number)| number));
    }

    /// Each with the place of its name.
    pub fn numbers(&self, entry: &Entry) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        entry
            .span()
            .map(|index| (usize::from(self.places[index]), self.numbers[index]))
    }

    /// Sorted, as checked values are.
    pub fn values(&self, entry: &Entry) -> Values {
        let named = self
            .numbers(entry)
            .map(|(place, number)| (self.names[place].clone(), number));
        let mut values: Vec<(String, f64)> = named.collect();
        values.sort_unstable_by(|left, right| left.0.cmp(&right.0));

        Values(values)
    }
}
