//! Numbers as people write them, with either decimal mark.

use super::options::DecimalMark;
use super::words;
use crate::model::common::language::{Language, Text};
use crate::model::common::problem::Result;
use crate::model::common::tables::row::{Row, quoted};

/// Room for the longest that an export writes.
const MAX_BYTES: usize = 400;

/// What a cell would be under each decimal mark. It is a number under at least one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spelled<'a> {
    pub with_comma: Option<f64>,
    pub with_point: Option<f64>,
    /// As in `12,5 kWh`.
    pub unit: Option<&'a str>,
}

impl Spelled<'_> {
    pub fn exactly(number: f64) -> Self {
        Self {
            with_comma: Some(number),
            with_point: Some(number),
            unit: None,
        }
    }

    pub fn value(&self, mark: DecimalMark) -> Option<f64> {
        match mark {
            DecimalMark::Comma => self.with_comma,
            DecimalMark::Point => self.with_point,
        }
    }
}

impl Row {
    pub fn number_in(&self, column: usize) -> Option<Spelled<'_>> {
        let cell = self.cell(column);
        if self.typed.get(column) == Some(&true) {
            return cell.parse().ok().map(Spelled::exactly);
        }

        parse(cell)
    }

    pub fn has_number(&self) -> bool {
        self.filled()
            .any(|(column, _)| self.number_in(column).is_some())
    }
}

pub fn parse(cell: &str) -> Option<Spelled<'_>> {
    if cell.len() > MAX_BYTES {
        return None;
    }

    let end = cell.rfind(|letter: char| letter.is_ascii_digit())? + 1;
    let (number, unit) = match cell[end..].trim() {
        "" => (cell, None),
        unit if words::is_unit(unit) => (&cell[..end], Some(unit)),
        _ => return None,
    };

    let spelled = Spelled {
        with_comma: read(number, ',', '.'),
        with_point: read(number, '.', ','),
        unit,
    };
    (spelled.with_comma.is_some() || spelled.with_point.is_some()).then_some(spelled)
}

/// A number that a person typed. Either decimal mark will do, unless the other language's could part thousands.
pub fn typed_number(text: &str, language: Language) -> Result<f64> {
    let refusal = |key| super::refuse(Text::new(key).with("text", quoted(text).as_str()));
    let Some(Spelled {
        with_comma,
        with_point,
        unit: None,
    }) = parse(text)
    else {
        return Err(refusal("error-typed-number"));
    };

    let (own_mark, own, other) = match language {
        Language::English => ('.', with_point, with_comma),
        Language::Russian => (',', with_comma, with_point),
    };
    if own.is_some() && other.is_some() && own != other && !text.contains(own_mark) {
        return Err(refusal("error-typed-thousands"));
    }

    own.or(other)
        .filter(|number| number.is_finite())
        .ok_or_else(|| refusal("error-typed-number"))
}

fn read(text: &str, mark: char, other_mark: char) -> Option<f64> {
    let (sign, text) = match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let (digits, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));

    let is_plain = are_digits(whole);
    if !are_digits(fraction) || !(is_plain || is_grouped(whole, other_mark)) {
        return None;
    }

    let magnitude: f64 = if is_plain && (mark == '.' || fraction.is_empty()) {
        text.parse().ok()?
    } else {
        let whole = whole.replace(|letter: char| !letter.is_ascii_digit(), "");
        format!("{whole}.{fraction}{exponent}").parse().ok()?
    };

    Some(sign * magnitude)
}

fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Thousands come in threes, all parted by the same sign, after a first group with no leading zero.
fn is_grouped(whole: &str, other_mark: char) -> bool {
    let signs = [other_mark, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
    let Some(sign) = whole.chars().find(|letter| signs.contains(letter)) else {
        return false;
    };

    let mut groups = whole.split(sign);
    let first = groups.next().unwrap_or_default();

    (1..=3).contains(&first.len())
        && are_digits(first)
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && are_digits(group))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_read_under_each_mark() {
        for (cell, with_comma, with_point) in [
            ("12 330,0", Some(12330.0), None),
            ("1.234,5", Some(1234.5), None),
            ("1,234.5", None, Some(1234.5)),
            ("1'234.5", None, Some(1234.5)),
            ("1,234", Some(1.234), Some(1234.0)),
            ("0,210", Some(0.21), None),
            ("1234,567", Some(1234.567), None),
            ("1.234.567", Some(1_234_567.0), None),
            ("−0,22", Some(-0.22), None),
            (".5", None, Some(0.5)),
            ("1,5E-3", Some(0.0015), None),
            ("007", Some(7.0), Some(7.0)),
            ("12,5 кВт·ч", Some(12.5), None),
        ] {
            let spelled = parse(cell).unwrap();
            assert_eq!(
                (spelled.with_comma, spelled.with_point),
                (with_comma, with_point),
                "{cell}"
            );
        }
    }

    #[test]
    fn what_only_resembles_a_number_is_none() {
        for cell in [
            "",
            "-",
            "1 2",
            "12.03.2024",
            "1,2,3",
            "12x",
            "0x10",
            "--1",
            "e5",
            "1e",
            "inf",
            "1:30",
            "$5",
        ] {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
