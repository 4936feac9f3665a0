//! A running register's growth.
//!
//! Whether a reading is a glitch depends only on the different readings on either side of it. So a day can be
//! condensed to its edges once, and any period needs just two readings from before it and two from after.

#![allow(
    clippy::float_cmp,
    reason = "readings are compared as they were sent, never after arithmetic"
)]

use serde::{Deserialize, Serialize};

use crate::model::common::time::Time;

/// Consecutive equal readings.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Run {
    pub value: f64,
    first: i64,
    last: i64,
    /// Known to be no glitch, though its neighbours were condensed away.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    settled: bool,
    /// The growth since the run before, where the readings in between were condensed away.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    growth: Option<f64>,
}

impl Run {
    fn reading(time: Time, value: f64) -> Self {
        Self {
            value,
            first: time.0,
            last: time.0,
            settled: false,
            growth: None,
        }
    }

    /// Its readings alone, without what it knew about its own day's other runs.
    #[must_use]
    pub fn detached(self) -> Self {
        Self {
            settled: false,
            growth: None,
            ..self
        }
    }

    /// A drop is a reset, so it adds nothing.
    fn growth_since(&self, earlier: &Self) -> f64 {
        self.growth.unwrap_or((self.value - earlier.value).max(0.0))
    }
}

pub fn push_reading(runs: &mut Vec<Run>, time: Time, value: f64) {
    match runs.last_mut() {
        Some(run) if run.value == value => run.last = time.0,
        _ => runs.push(Run::reading(time, value)),
    }
}

/// The runs that are not glitches, with their indexes. A glitch is a drop that the next different reading undoes.
fn anchors(runs: &[Run]) -> Vec<(usize, &Run)> {
    let mut anchors = Vec::new();
    let mut start = 0;
    // A run that spans midnight arrives in pieces.
    for equal in runs.chunk_by(|left, right| left.value == right.value) {
        let end = start + equal.len();
        let undone = start > 0
            && equal[0].value < runs[start - 1].value
            && runs
                .get(end)
                .is_some_and(|next| next.value >= runs[start - 1].value);
        if !undone || equal.iter().any(|run| run.settled) {
            anchors.extend((start..).zip(equal));
        }
        start = end;
    }
    anchors
}

/// Replaces the middle of one day's runs by its growth, keeping the ends that other days can still reinterpret.
pub fn condense(runs: Vec<Run>) -> Vec<Run> {
    let mut certain = anchors(&runs);
    certain.retain(|(index, _)| *index > 0 && index + 1 < runs.len());
    let [(head_end, _), .., (tail_start, _)] = certain[..] else {
        return runs;
    };
    let growth = certain
        .windows(2)
        .map(|pair| pair[1].1.growth_since(pair[0].1))
        .sum();
    let mut condensed = [&runs[..=head_end], &runs[tail_start..]].concat();
    condensed[head_end].settled = true;
    condensed[head_end + 1].settled = true;
    condensed[head_end + 1].growth = Some(growth);
    condensed
}

/// The growth in each interval between `bounds`; `None` where the counter was not yet, or no longer, being read.
#[allow(
    clippy::cast_precision_loss,
    reason = "130 years of microseconds fit in 53 bits"
)]
pub fn totals(runs: &[Run], bounds: &[Time]) -> Vec<Option<f64>> {
    let mut totals = vec![None; bounds.len().saturating_sub(1)];
    let mut spread = |from: i64, to: i64, growth: f64| {
        let first = bounds
            .partition_point(|bound| bound.0 <= from)
            .saturating_sub(1);
        for (period, total) in bounds
            .windows(2)
            .zip(&mut totals)
            .skip(first)
            .take_while(|(period, _)| period[0].0 < to)
        {
            let overlap = period[1].0.min(to) - period[0].0.max(from);
            if overlap > 0 {
                *total.get_or_insert(0.0) += growth * (overlap as f64 / (to - from) as f64);
            }
        }
    };
    for run in runs {
        spread(run.first, run.last + 1, 0.0);
    }
    for pair in anchors(runs).windows(2) {
        let (earlier, later) = (pair[0].1, pair[1].1);
        spread(earlier.last, later.first, later.growth_since(earlier));
    }
    totals
}
