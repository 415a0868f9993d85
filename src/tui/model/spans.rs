//! A set of stretches of time, so that time which is played twice is counted once.

use std::ops::Range;

/// Past this many, the two earliest are joined, which can only lose time that is skipped and played later.
const MOST_SPANS: usize = 2048;

/// Disjoint and in order.
#[derive(Clone, Debug, Default)]
pub struct Spans(Vec<Range<f64>>);

impl Spans {
    /// Adds `span`, and returns the pieces of it that are new.
    pub fn add(&mut self, span: Range<f64>) -> Vec<Range<f64>> {
        if span.is_empty() {
            return Vec::new();
        }
        let first = self.0.partition_point(|old| old.end < span.start);
        let last = self.0.partition_point(|old| old.start <= span.end);
        let (mut fresh, mut from_s, mut joined) = (Vec::new(), span.start, span.clone());
        for old in self.0.drain(first..last) {
            fresh.push(from_s..old.start);
            from_s = old.end;
            joined = joined.start.min(old.start)..joined.end.max(old.end);
        }
        fresh.push(from_s..span.end);
        fresh.retain(|piece| !piece.is_empty());
        self.0.insert(first, joined);
        if self.0.len() > MOST_SPANS {
            self.0[0].start = self.0.remove(0).start;
        }
        fresh
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    proptest! {
        #[test]
        fn each_second_is_new_exactly_once(added in prop::collection::vec((0..60u32, 0..12u32), 0..40)) {
            let (mut spans, mut seconds) = (super::Spans::default(), BTreeSet::new());
            for (start, length) in added {
                let fresh = spans.add(f64::from(start)..f64::from(start + length));
                let fresh: Vec<_> = fresh.iter().flat_map(|piece| piece.start as u32..piece.end as u32).collect();
                let expected: Vec<_> = (start..start + length).filter(|&second| seconds.insert(second)).collect();
                prop_assert_eq!(fresh, expected);
            }
        }
    }
}
