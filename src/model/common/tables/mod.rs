//! Rows and dates as spreadsheets and databases export them, for the key import and the meter import.

pub mod csv_rows;
pub mod moments;
pub mod row;
mod scanner;
pub mod words;
