//! The rule for a counter's growth, as plainly as it can be written.

/// Among them are pairs that are 10% apart, and pairs of which one is twice the other.
pub const VALUES: &[u8] = &[0, 1, 10, 10, 11, 12, 20, 22, 50];

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub second: i64,
    pub value: u8,
}

/// The seconds between two accepted readings, and how much the counter grew in them.
pub struct Interval {
    pub from: i64,
    pub to: i64,
    pub growth: f64,
    #[allow(
        dead_code,
        reason = "only one of the two suites that share this file reads it"
    )]
    pub is_reset: bool,
}

impl Interval {
    /// The part of the growth that falls between two seconds.
    pub fn share_of(&self, start: i64, end: i64) -> f64 {
        let seconds = |span: i64| f64::from(i32::try_from(span.max(0)).unwrap());
        let overlap = self.to.min(end) - self.from.max(start);
        self.growth * seconds(overlap) / seconds(self.to - self.from)
    }
}

fn without_spikes(readings: &[Reading]) -> Vec<Reading> {
    let is_spike = |index: usize| {
        let (Some(before), Some(next)) = (readings[..index].last(), readings.get(index + 1)) else {
            return false;
        };
        let [before, value, next] = [before, &readings[index], next].map(|it| u32::from(it.value));

        before > 0 && value >= 2 * before && next >= before && 10 * next <= 11 * before
    };

    let kept = (0..readings.len()).filter(|&index| !is_spike(index));
    kept.map(|index| readings[index]).collect()
}

/// Each interval between accepted readings, found one reading at a time.
pub fn by_the_rule(readings: &[Reading]) -> Vec<Interval> {
    let readings = without_spikes(readings);
    let mut intervals = Vec::new();
    let mut accepted = readings[0];

    for (index, &reading) in readings.iter().enumerate().skip(1) {
        // A drop is a glitch if the next different value has recovered, and otherwise a reset.
        let next_different = readings[index..]
            .iter()
            .find(|later| later.value != reading.value);
        let recovers = next_different.is_some_and(|next| next.value >= accepted.value);
        if reading.value < accepted.value && recovers {
            continue;
        }

        intervals.push(Interval {
            from: accepted.second,
            to: reading.second,
            growth: f64::from(reading.value.saturating_sub(accepted.value)),
            is_reset: reading.value < accepted.value,
        });
        accepted = reading;
    }
    intervals
}
