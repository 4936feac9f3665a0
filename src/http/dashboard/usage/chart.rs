//! Accepted and refused requests by day, as bars that need no script.

use crate::http::pages::page::Page;
use crate::model::billing::daily::Tally;
use crate::model::common::language::Language;
use crate::model::common::time::Time;

// In the picture's own units. It is stretched to the width of the page.
const HEIGHT: i64 = 1000;
const DAY_WIDTH: usize = 10;
/// A single refusal among millions of requests still shows.
const LEAST_HEIGHT: i64 = 12;

pub struct Chart {
    pub bars: Vec<Bar>,
    pub total: Tally,
    /// The number of requests at the top edge.
    pub scale: i64,
}

pub struct Bar {
    pub day: String,
    pub tally: Tally,
    pub left: usize,
    /// The refused part stands on the accepted one.
    pub accepted: Span,
    pub refused: Span,
}

pub struct Span {
    pub top: i64,
    pub height: i64,
}

impl Chart {
    pub fn new(page: &Page, days: &[(i64, Tally)]) -> Self {
        let busiest = days.iter().map(|(_, tally)| tally.total()).max();
        let scale = round_up(busiest.unwrap_or(0));
        let on = |floor: i64, count: i64| {
            let least = if count > 0 { LEAST_HEIGHT } else { 0 };
            let height = (count * HEIGHT / scale).max(least);
            Span {
                top: (floor - height).max(0),
                height,
            }
        };

        let mut bars = Vec::new();
        for (index, &(day, tally)) in days.iter().enumerate() {
            let accepted = on(HEIGHT, tally.requests);
            bars.push(Bar {
                day: label(page.language, day),
                tally,
                left: index * DAY_WIDTH,
                refused: on(accepted.top, tally.refused),
                accepted,
            });
        }

        Self {
            bars,
            total: days.iter().map(|(_, tally)| *tally).sum(),
            scale,
        }
    }

    pub fn view_box(&self) -> String {
        format!("0 0 {} {HEIGHT}", self.bars.len() * DAY_WIDTH)
    }
}

/// To 10, 20, 50, 100 and so on.
fn round_up(count: i64) -> i64 {
    let steps = (1..15).flat_map(|power| [1, 2, 5].map(|step| step * 10_i64.pow(power)));
    steps
        .into_iter()
        .find(|step| *step >= count)
        .unwrap_or(count)
}

fn label(language: Language, day: i64) -> String {
    let format = match language {
        Language::English => "%b %-d",
        Language::Russian => "%d.%m",
    };

    Time::start_of_utc_day(day)
        .utc_date()
        .strftime(format)
        .to_string()
}
