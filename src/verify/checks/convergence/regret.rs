//! The slope of the gap against the horizon when each method has its best setting for each horizon, so that no
//! schedule can force the answer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::draws::Draws;
use crate::algorithm::Kind;
use crate::channel::inline::Inline;
use crate::error::{Result, require};
use crate::measure::Measure;
use crate::report::text::number;
use crate::report::{Axis, Style};
use crate::verify::best::{Best, GridSearch, Search, record_winners};
use crate::verify::grid::Untuned;
use crate::verify::{
    Estimate, Evidence, Finding, Frames, Impostor, Impostors, Lab, Positive, Reading, StaticInstance, learnable,
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Regret {
    /// The methods to test, each with its claimed slope.
    #[schemars(length(min = 1))]
    series: Vec<TunedSeries>,
    /// The lengths T of the runs, in frames. Each method is tuned for each length.
    #[schemars(length(min = 2))]
    horizons: Vec<Frames>,
    #[serde(flatten)]
    search: Search,
    /// The measure whose gap is tuned and fitted. Default: the claim's `measure` if it has one, or else mean, whose gap is the regret over T.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// How far a slope may be from its exponent.
    #[serde(default = "Positive::tenth")]
    tolerance: Positive,
    /// Use several draws of the channel, each on its own, in place of the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub draws: Option<Draws>,
    /// Inline networks that replace the channel. They share one tuning, which is judged by the worst of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    family: Vec<Inline>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
struct TunedSeries {
    /// The name of the series in findings and figures.
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    algorithm: Untuned,
    /// The claimed slope of the gap against T, on logarithmic axes.
    exponent: f64,
    /// The verdict that each impostor must get in the method's place, each tuned too. Default for each: refuted.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

impl Regret {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        require!(self.horizons.is_sorted_by(|a, b| a.0 < b.0), "horizons: they must rise");
        let families = self.families(lab)?;
        for (index, members) in families.iter().enumerate() {
            let title = (families.len() > 1).then(|| format!("draw {}", index + 1));
            self.run_on(lab, members, title, evidence)?;
        }
        Ok(())
    }

    /// A network on its own is a family of one.
    fn families(&self, lab: &Lab) -> Result<Vec<Vec<StaticInstance>>> {
        if let Some(draws) = &self.draws {
            require!(self.family.is_empty(), "give `draws` or `family`, not both");
            return Ok(draws.instances(lab)?.into_iter().map(|instance| vec![instance]).collect());
        }
        if self.family.is_empty() {
            return Ok(vec![vec![lab.instance()?]]);
        }
        let member = |(index, inline): (usize, &Inline)| {
            inline.gains().and_then(learnable).map_err(|error| error.at(format!("family[{index}]")))
        };
        let members = self.family.iter().enumerate().map(member).collect::<Result<Vec<StaticInstance>>>()?;
        require!(
            members.iter().all(|member| member.network.tx_antennas() == members[0].network.tx_antennas()),
            "family: all members need the same users and transmit antennas"
        );
        Ok(vec![members])
    }

    fn run_on(
        &self,
        lab: &Lab,
        members: &[StaticInstance],
        title: Option<String>,
        evidence: &mut Evidence,
    ) -> Result<()> {
        let measure = self.of.or(lab.claims_measure).unwrap_or(Measure::Mean);
        let readings = self.horizons.iter().map(|horizon| Reading { frames: horizon.0, measure }).collect();
        let mut tuner = GridSearch::new(lab, &self.search, members, readings);
        let horizons: Vec<f64> = self.horizons.iter().map(|horizon| horizon.0 as f64).collect();
        let gaps = |best: &[Best]| best.iter().map(|best| best.gaps.clone()).collect::<Vec<_>>();
        let place = title.as_ref().map_or(String::new(), |title| format!("{title}, "));

        evidence.chart_of_gaps(Axis::new("Horizon T (frames)", true), "Best gap", measure);
        evidence.title(title);
        let mut exact = None;
        for series in &self.series {
            let candidates = self.search.grid.candidates(lab, &series.algorithm, &members[0].network.tx_antennas())?;
            let best = tuner.best(&candidates)?;
            let algorithm = &best[0].winner.algorithm;
            let label = series.label.as_deref().unwrap_or(algorithm.name());
            let test = |best: &[Best]| {
                let slope = Estimate::slope_of_means(&horizons, &gaps(best));
                Finding::near(format!("{place}slope of {label}"), slope, series.exponent, self.tolerance.0).of(measure)
            };
            let finding = test(&best);
            let legend = format!("{label}, slope {:.2}", finding.measured).replace("slope -", "slope −");
            evidence.plot_means(&legend, Style::of_kind(algorithm.kind(), 0), &horizons, &gaps(&best));
            evidence.add(finding);
            let winners = best.iter().map(|best| (format!("T = {}", number(best.reading.frames as f64)), best));
            record_winners(evidence, &format!("{place}{label}"), winners);

            for (impostor, required) in series.impostors.or_rejected(algorithm).listed() {
                let best = tuner.best_impostor(impostor, &candidates)?;
                evidence.control_that(required, impostor.name(), test(&best));
                if impostor == Impostor::ExactGradients {
                    exact = Some((test(&best).measured, gaps(&best)));
                }
            }
        }
        if let Some((slope, gaps)) = exact {
            let legend = format!("exact gradients, slope {slope:.2}").replace('-', "−");
            evidence.plot_means(&legend, Style::of_kind(Kind::Mxl, 1), &horizons, &gaps);
        }
        Ok(())
    }
}
