//! What a figure shows, once the results have settled what its keys leave open.

use crate::experiment::manifest::figure::BITS_PER_FRAME;
use crate::experiment::{FigureConfig, Quantity, Results, Run};
use crate::measure::Measure;

/// A manifest's figure, with its quantity and its measures.
pub struct Figure<'a> {
    config: &'a FigureConfig,
    pub quantity: Quantity,
    pub measures: Vec<Measure>,
}

impl<'a> Figure<'a> {
    /// `measure` is that of the manifest.
    pub fn new(config: &'a FigureConfig, measure: Measure, results: &Results) -> Self {
        let runs = || results.runs.iter().filter(|run| config.includes(&run.algorithm, &run.point));
        let is_game = runs().any(|run| run.is_game());
        let measures = match (config.named_measures(), config.y) {
            _ if config.user_rate().is_some() => vec![Measure::Transmitted],
            ([], Some(Quantity::TimePerFrame)) => vec![Measure::Total],
            ([], Some(quantity)) if quantity.is_gap() => vec![measure.for_gaps(is_game)],
            ([], _) => vec![measure],
            (named, _) => named.to_vec(),
        };
        let lacks_gaps =
            runs().any(Run::lacks_reference) || (is_game && measures.iter().any(|measure| measure.is_realised()));
        let quantity = match config.y {
            _ if config.user_rate().is_some() => Quantity::Cdf,
            None if lacks_gaps && results.has_other_objective() => Quantity::Value,
            None if lacks_gaps => Quantity::Rate,
            None | Some(Quantity::RelativeGap) if runs().any(|run| run.has_nothing_to_gain()) => Quantity::Gap,
            chosen => chosen.unwrap_or(Quantity::RelativeGap),
        };
        Self { config, quantity, measures }
    }

    /// Otherwise each setting is one point of a curve.
    pub fn has_a_curve_for_each_setting(&self) -> bool {
        self.follows_frames() || self.quantity == Quantity::Cdf
    }

    pub fn draws(&self, group: &[Run]) -> bool {
        self.includes(&group[0].algorithm, &group[0].point)
    }

    /// Whether x counts bits, which not every run has a count of.
    pub fn counts_bits(&self) -> bool {
        ["feedback_bits", BITS_PER_FRAME].contains(&self.x.as_str())
    }

    /// Whether the repeats of one setting have a place on x.
    pub fn has_x(&self, group: &[Run]) -> bool {
        let lacks_bits = |run: &Run| run.outcome.as_ref().is_ok_and(|outcome| outcome.end().feedback_bits.is_none());
        match self.counts_bits() {
            true => !group.iter().any(lacks_bits),
            false => self.has_a_curve_for_each_setting() || group[0].setting(&self.x).is_some(),
        }
    }
}

impl std::ops::Deref for Figure<'_> {
    type Target = FigureConfig;

    fn deref(&self) -> &FigureConfig {
        self.config
    }
}
