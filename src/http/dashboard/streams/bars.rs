//! One value's consumption by day or month, as bars that need no script.

use std::ops::RangeInclusive;

use super::range::Range;
use super::wording::Wording;
use crate::model::common::time::Time;
use crate::model::metering::report::{FieldReport, Report};
use crate::model::metering::stream::FieldKind;

// In the picture's own units. It is stretched to the width of the page.
const HEIGHT: f64 = 1000.0;
const BAR_WIDTH: usize = 10;
/// Fewer bars than this keep the width that they would have had among so many.
const LEAST_PLACES: usize = 8;
/// More would not leave room for a word under each on a phone.
const MOST_TICKS: usize = 14;
/// A small total beside a large one still shows.
const LEAST_HEIGHT: f64 = 8.0;

pub struct Chart {
    pub name: String,
    /// The sum of its bars, with the unit.
    pub total: String,
    /// The values at the top and the bottom edge.
    pub top: String,
    pub bottom: Option<String>,
    pub bars: Vec<Bar>,
}

pub struct Bar {
    pub period: String,
    short_period: String,
    /// What hovering over it says.
    pub text: String,
    pub left: usize,
    pub top: f64,
    pub height: f64,
    pub is_estimated: bool,
    pub has_reset: bool,
}

fn total_of(field: &FieldReport) -> Option<f64> {
    field.total.map(|total| total.0)
}

impl Chart {
    pub fn new(
        wording: &Wording<'_>,
        name: &str,
        range: &Range,
        reports: &[Report],
        covered: &RangeInclusive<Time>,
    ) -> Self {
        let totals = || {
            reports
                .iter()
                .filter_map(|report| total_of(report.fields.get(name)?))
        };
        let lowest = -round_up(-totals().fold(0.0, f64::min));
        let highest = round_up(totals().fold(0.0, f64::max));
        let extent = if highest > lowest {
            highest - lowest
        } else {
            1.0
        };
        let level = |value: f64| (HEIGHT - (value - lowest) / extent * HEIGHT).round();

        let with_unit = |total| {
            format!("{} {}", wording.total(total), wording.unit(name))
                .trim_end()
                .to_owned()
        };
        let mut bars = Vec::new();

        for (index, period) in range.periods().enumerate() {
            let label = period.label();
            let report = reports.iter().find(|report| report.label == label);
            let field = report.and_then(|report| report.fields.get(name));
            let total = field.and_then(total_of);

            let short_period = wording.short_period(period);
            let period = wording.period(period);
            let figure = total.map_or_else(|| wording.page.t("bar-no-data"), with_unit);
            let marks = report
                .zip(field)
                .into_iter()
                .flat_map(|(report, field)| marks(report, field, covered))
                .map(|mark| wording.page.named("mark", mark));
            let text: Vec<String> = [format!("{period}: {figure}")]
                .into_iter()
                .chain(marks)
                .collect();

            let total = total.unwrap_or_default();
            let least = if total == 0.0 { 0.0 } else { LEAST_HEIGHT };
            let height = (level(total) - level(0.0)).abs().max(least);
            bars.push(Bar {
                period,
                short_period,
                text: text.join(" · "),
                left: index * BAR_WIDTH,
                top: level(0.0) - if total > 0.0 { height } else { 0.0 },
                height,
                is_estimated: field.is_some_and(|field| field.lacks_good_reading),
                has_reset: field.is_some_and(|field| field.findings.resets > 0),
            });
        }

        Self {
            name: name.to_owned(),
            total: with_unit(totals().sum()),
            top: wording.reading(highest),
            bottom: (lowest < 0.0).then(|| wording.reading(lowest)),
            bars,
        }
    }

    fn places(&self) -> usize {
        self.bars.len().max(LEAST_PLACES)
    }

    pub fn view_box(&self) -> String {
        format!("0 0 {} {HEIGHT}", self.places() * BAR_WIDTH)
    }

    /// What is written under each place, if there is room.
    pub fn ticks(&self) -> Vec<&str> {
        if self.places() > MOST_TICKS {
            return Vec::new();
        }

        let mut ticks: Vec<&str> = self
            .bars
            .iter()
            .map(|bar| bar.short_period.as_str())
            .collect();
        ticks.resize(self.places(), "");
        ticks
    }

    /// What is written under its two ends.
    pub fn axis(&self) -> Vec<String> {
        match &self.bars[..] {
            [first, .., last] if self.bars.len() == self.places() => {
                vec![first.period.clone(), last.period.clone()]
            }
            [first, .., last] => vec![format!("{} – {}", first.period, last.period)],
            bars => bars.iter().map(|bar| bar.period.clone()).collect(),
        }
    }

    pub fn has_estimates(&self) -> bool {
        self.bars.iter().any(|bar| bar.is_estimated)
    }

    pub fn has_resets(&self) -> bool {
        self.bars.iter().any(|bar| bar.has_reset)
    }
}

/// What a reader should know about a total. Each has a message `mark-…`.
pub fn marks(
    report: &Report,
    field: &FieldReport,
    covered: &RangeInclusive<Time>,
) -> Vec<&'static str> {
    let is_covered = covered.contains(&report.start) && covered.contains(&report.end);
    let marks = [
        ("partial", field.kind == FieldKind::Counter && !is_covered),
        ("estimated", field.lacks_good_reading),
        ("reset", field.findings.resets > 0),
        ("glitch", field.findings.first_glitch.is_some()),
    ];

    marks
        .into_iter()
        .filter_map(|(mark, applies)| applies.then_some(mark))
        .collect()
}

/// To the next number with one significant digit.
fn round_up(number: f64) -> f64 {
    if number < 1e-300 {
        return 0.0;
    }

    // Through text, so that 0.3 comes out as that and not as three times 0.1.
    let exponent = number.log10().floor();
    let steps = (1..=10).filter_map(|digit| format!("{digit}e{exponent}").parse().ok());
    steps
        .into_iter()
        .find(|step| *step >= number)
        .unwrap_or(number)
}
