//! What a figure shows, once the results have settled what its keys leave open.

use crate::experiment::{FigureConfig, Quantity, Results};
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
        let runs = || results.runs.iter().filter(|run| config.includes(&run.algorithm));
        let is_game = runs().any(|run| run.is_game());
        let measures = match (config.named_measures(), config.y) {
            ([], Some(Quantity::TimePerFrame)) => vec![Measure::Total],
            ([], Some(quantity)) if quantity.is_gap() => vec![measure.for_gaps(is_game)],
            ([], _) => vec![measure],
            (named, _) => named.to_vec(),
        };
        let quantity = match config.y {
            None if is_game && measures.iter().any(|measure| measure.is_realised()) => Quantity::Rate,
            None | Some(Quantity::RelativeGap) if runs().any(|run| run.has_nothing_to_gain()) => Quantity::Gap,
            chosen => chosen.unwrap_or(Quantity::RelativeGap),
        };
        Self { config, quantity, measures }
    }
}

impl std::ops::Deref for Figure<'_> {
    type Target = FigureConfig;

    fn deref(&self) -> &FigureConfig {
        self.config
    }
}
