//! How the gap depends on the network's size: on K when users take turns on equal schedules (Theorem 5), and not on N.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::{Activation, Algorithm, Kind, MethodKeys, Mxl0Config, PowerSchedule, ScheduleConfig};
use crate::error::{Result, bad, require};
use crate::linalg::Matrix;
use crate::measure::Measure;
use crate::report::{Axis, Style};
use crate::seed::Seed;
use crate::theory::Edition;
use crate::verify::checks::guarantee::Guarantee;
use crate::verify::{
    Contender, Estimate, Evidence, Finding, Frames, Impostors, Lab, Positive, Reading, Runs, learnable,
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CoordinateCost {
    /// An `mxl0+`. The check also runs `ucd-mxl0+` on the same schedules.
    algorithm: Algorithm,
    /// The counts K of users to test. Each count takes the channel's first K users.
    #[schemars(length(min = 1), inner(range(min = 2)))]
    users: Vec<usize>,
    /// The number of frames in each run.
    frames: Frames,
    pub runs: Runs,
    /// How far the ratio of gaps may be from K, as a share of K.
    tolerance: Positive,
    /// The measure whose gap is judged. Default: the claim's `measure`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// Refuse schedules outside the hypotheses of Theorems 4 and 5.
    #[serde(default)]
    within_hypotheses: bool,
    /// The verdict that each impostor must get in the method's place.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReceiveAntennas {
    /// The method under test, written as in a manifest.
    algorithm: Algorithm,
    /// The counts N of receive antennas to test. Each count takes the channel's first N antennas, and keeps each user's
    /// received power.
    #[schemars(length(min = 2), inner(range(min = 1)))]
    antennas: Vec<usize>,
    /// The number of frames in each run.
    frames: Frames,
    /// The number of runs. Each run has its own draw of the channel.
    pub runs: Runs,
    /// How much the gap may grow over that of the first count.
    tolerance: Positive,
    /// The measure whose gap is judged. Default: the claim's `measure`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// Refuse schedules outside the hypotheses of Theorems 4 and 5.
    #[serde(default)]
    within_hypotheses: bool,
    /// The verdict that each impostor must get in the method's place.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

impl CoordinateCost {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let MethodKeys::Mxl0Plus(config) = &self.algorithm.keys else {
            return Err(bad!("algorithm: this check is for mxl0+, not {}", self.algorithm.kind()));
        };
        let coordinate = self
            .algorithm
            .with_keys(MethodKeys::UcdMxl0Plus(Mxl0Config { activation: Activation::One, ..config.clone() }));
        let reading = Reading { frames: self.frames.0, measure: lab.measure(self.of)? };
        let gains = lab.first_gains()?;
        let mut ratios = Vec::new();
        for &users in &self.users {
            require!(users <= gains.len(), "users: {users} are asked for, and the channel has {}", gains.len());
            let instance = learnable(gains[..users].to_vec())?;
            if self.within_hypotheses {
                Guarantee::new(&coordinate, &instance, self.frames.0, Edition::Corrected)?;
            }
            let gaps = |purpose: &str, contender: Contender| {
                lab.gaps(&format!("{purpose} {users}"), &instance, &contender, reading, self.runs)
            };
            let together = gaps("together", Contender::from(&self.algorithm))?;
            let k = users as f64;
            let test = |ratio| {
                Finding::near(format!("median gap of UCD over MXL0+, K = {users}"), ratio, k, k * self.tolerance.0)
                    .of(reading.measure)
            };
            let ratio = Estimate::ratio(&gaps("in turn", Contender::from(&coordinate))?, &together);
            evidence.add(test(ratio.clone()));
            if ratios.is_empty() {
                let finding = test(Estimate::ratio(&gaps("control", Contender::from(&self.algorithm))?, &together));
                evidence.control("all users active", finding);
                for (impostor, required) in self.impostors.listed() {
                    let ratio = Estimate::ratio(&gaps("impostor", impostor.in_place_of(&coordinate)?)?, &together);
                    evidence.control_that(required, impostor.name(), test(ratio));
                }
            }
            ratios.push((k, ratio));
        }
        evidence.chart(Axis::new("Users K", true), "Gap of UCD over that of MXL0+");
        evidence.plot("K", Style::reference(1), ratios.iter().map(|&(k, _)| (k, k.into())));
        evidence.plot("measured", Style::of_kind(Kind::UcdMxl0Plus, 0), ratios);
        Ok(())
    }
}

impl ReceiveAntennas {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let measure = lab.measure(self.of)?;
        let available = lab.source()?.rx_antennas;
        require!(self.antennas.iter().all(|&count| count <= available), "antennas: the channel has only {available}");
        let gaps = |contender: &Contender, count: usize, frames: u64| {
            lab.repeat("runs", self.runs, |seed: Seed| {
                let cut = |gain: &Matrix| {
                    gain.rows(0, count).scale(gain.norm() / gain.rows(0, count).norm().max(f64::MIN_POSITIVE))
                };
                let instance = learnable(lab.gains(seed.run() as usize)?.iter().map(cut).collect())?;
                if self.within_hypotheses {
                    Guarantee::new(&self.algorithm, &instance, self.frames.0, Edition::Corrected)?;
                }
                Ok(instance.gap(&lab.trace(contender, &instance, &[frames], seed)?[0], measure))
            })
        };
        let own = Contender::from(&self.algorithm);
        let all = self.antennas.iter().map(|&count| gaps(&own, count, self.frames.0)).collect::<Result<Vec<_>>>()?;
        let first = self.antennas[0];
        let last = self.antennas[self.antennas.len() - 1];
        let test = |count: usize, gaps: &[f64], at_first: &[f64]| {
            let title = format!("median gap at N = {count} over that at N = {first}");
            Finding::at_most(title, Estimate::ratio(gaps, at_first), 1.0 + self.tolerance.0).of(measure)
        };
        self.antennas.iter().zip(&all).skip(1).for_each(|(&count, gaps)| evidence.add(test(count, gaps, &all[0])));
        for (impostor, required) in self.impostors.listed() {
            let contender = impostor.in_place_of(&self.algorithm)?;
            let finding = test(last, &gaps(&contender, last, self.frames.0)?, &gaps(&contender, first, self.frames.0)?);
            evidence.control_that(required, impostor.name(), finding);
        }

        let factor = (first as f64 / last as f64).sqrt();
        let mut slowed = self.algorithm.clone();
        if let Some(step) = slowed.keys.mxl0_mut().and_then(|config| config.step.as_mut()) {
            *step = ScheduleConfig::Power(PowerSchedule { scale: step.power().scale * factor, ..step.power() });
            let slowed = gaps(&Contender::from(&slowed), last, self.frames.0)?;
            evidence.control("a step that shrinks like 1/√N", test(last, &slowed, &all[0]));
        } else {
            let stopped = gaps(&own, last, (self.frames.0 as f64 * factor).ceil() as u64)?;
            evidence.control("frames that shrink like 1/√N", test(last, &stopped, &all[0]));
        }

        evidence.chart_of_gaps(Axis::new("Receive antennas N", true), "Mean gap", measure);
        let counts = self.antennas.iter().map(|&count| count as f64).collect::<Vec<_>>();
        evidence.plot_means(self.algorithm.name(), Style::of_kind(self.algorithm.kind(), 0), &counts, &all);
        Ok(())
    }
}
