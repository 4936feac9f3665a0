//! A row of a file, whichever kind of file it came from.

use std::ops::ControlFlow;

use csv::StringRecord;

use crate::model::common::problem::Result;

/// Room for the widest export: its values, and its three other columns.
pub const MAX_COLUMNS: usize = 1024;
/// As much of a cell as a message repeats.
const QUOTED_CHARACTERS: usize = 40;

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// From 1, as an editor or a spreadsheet shows it.
    pub number: usize,
    pub cells: StringRecord,
    /// Which cells a workbook holds as numbers. They are written here as Rust writes them.
    pub typed: Vec<bool>,
}

/// Takes each row that is not empty, in order, and may stop the reading.
pub type Visitor<'a> = &'a mut dyn FnMut(&Row) -> Result<ControlFlow<()>>;

impl Row {
    /// Empty if the row ends before it.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }

    /// The cells that are not empty, with their columns.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        let cells = self.cells.iter().map(str::trim).enumerate();
        cells.filter(|(_, cell)| !cell.is_empty())
    }

    /// Up to its last cell that is not empty.
    pub fn width(&self) -> usize {
        self.filled().last().map_or(0, |(column, _)| column + 1)
    }
}

/// A cell's start, fit for a message.
pub fn quoted(cell: &str) -> String {
    let mut characters = cell
        .chars()
        .map(|it| if it.is_control() { ' ' } else { it });
    let mut start: String = characters.by_ref().take(QUOTED_CHARACTERS).collect();
    if characters.next().is_some() {
        start.push('…');
    }

    start
}
