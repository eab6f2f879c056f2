//! How the gap depends on the network's size: on K when users take turns (Remark 2), and not on N.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::spec::{Algorithm, Power, ScheduleSpec};
use crate::error::{Result, bad, require};
use crate::linalg::Matrix;
use crate::report::chart::Axis;
use crate::report::style::Style;
use crate::seed::Seed;
use crate::verify::bench::{Bench, Frames, Positive, Runs, learnable, trace};
use crate::verify::evidence::{Evidence, Finding};
use crate::verify::stats::Estimate;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CoordinateCost {
    /// An mxl0+; ucd-mxl0+ runs on the same schedules.
    algorithm: Algorithm,
    /// The first so many users of the channel, for each count.
    #[schemars(length(min = 1), inner(range(min = 2)))]
    users: Vec<usize>,
    frames: Frames,
    runs: Runs,
    /// How far the ratio of gaps may be from K, as a share of K.
    tolerance: Positive,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReceiveAntennas {
    /// An mxl0+.
    algorithm: Algorithm,
    /// The first so many antennas of the channel, for each count; each user's received power is kept.
    #[schemars(length(min = 2), inner(range(min = 1)))]
    antennas: Vec<usize>,
    frames: Frames,
    /// Each on its own draw of the channel.
    runs: Runs,
    /// How much the gap may grow over that of the first count.
    tolerance: Positive,
}

fn synchronous(algorithm: &Algorithm) -> Result<&crate::algorithm::spec::Zeroth> {
    match algorithm {
        Algorithm::Mxl0Plus(zeroth) => Ok(zeroth),
        other => Err(bad!("algorithm: this check is for mxl0+, not {}", other.kind())),
    }
}

impl CoordinateCost {
    pub fn run(&self, bench: &Bench, evidence: &mut Evidence) -> Result<()> {
        let (coordinate, gains) = (Algorithm::UcdMxl0Plus(synchronous(&self.algorithm)?.clone()), bench.gains(0)?);
        let mut ratios = Vec::new();
        for &users in &self.users {
            require!(users <= gains.len(), "users: {users} are asked for, and the channel has {}", gains.len());
            let instance = learnable(gains[..users].to_vec())?;
            let gaps = |purpose: &str, algorithm| {
                bench.gaps(&format!("{purpose} {users}"), &instance, algorithm, self.frames.0, self.runs)
            };
            let (together, k) = (gaps("together", &self.algorithm)?, users as f64);
            let test =
                |ratio| Finding::near(format!("gap of UCD over MXL0+, K = {users}"), ratio, k, k * self.tolerance.0);
            let ratio = Estimate::ratio(&gaps("in turn", &coordinate)?, &together);
            evidence.add(test(ratio));
            if ratios.is_empty() {
                evidence
                    .control("all users active", test(Estimate::ratio(&gaps("control", &self.algorithm)?, &together)));
            }
            ratios.push((k, ratio));
        }
        evidence.chart(Axis::new("Users K", true), "Gap of UCD over that of MXL0+");
        evidence.plot("K", Style::reference(1), ratios.iter().map(|&(k, _)| (k, k.into())));
        evidence.plot("measured", Style::of_kind("ucd-mxl0+", 0), ratios);
        Ok(())
    }
}

impl ReceiveAntennas {
    pub fn run(&self, bench: &Bench, evidence: &mut Evidence) -> Result<()> {
        let (zeroth, available) = (synchronous(&self.algorithm)?, bench.source()?.rx_antennas);
        require!(self.antennas.iter().all(|&count| count <= available), "antennas: the channel has only {available}");
        let gaps = |algorithm: &Algorithm, count: usize| {
            bench.repeat("runs", self.runs, |seed: Seed| {
                let cut = |gain: &Matrix| {
                    gain.rows(0, count).scale(gain.norm() / gain.rows(0, count).norm().max(f64::MIN_POSITIVE))
                };
                let instance = learnable(bench.gains(seed.run() as usize)?.iter().map(cut).collect())?;
                Ok(instance.optimum.rate - trace(algorithm, &instance, &[self.frames.0], seed)?[0].rate.average)
            })
        };
        let all = self.antennas.iter().map(|&count| gaps(&self.algorithm, count)).collect::<Result<Vec<_>>>()?;
        let (first, last) = (self.antennas[0], self.antennas[self.antennas.len() - 1]);
        let test = |count: usize, gaps: &[f64]| {
            Finding::at_most(
                format!("gap at N = {count} over that at N = {first}"),
                Estimate::ratio(gaps, &all[0]),
                1.0 + self.tolerance.0,
            )
        };
        self.antennas.iter().zip(&all).skip(1).for_each(|(&count, gaps)| evidence.add(test(count, gaps)));

        let power = zeroth.step.ok_or_else(|| bad!("algorithm: this check needs `step`, not `tuning`"))?.power();
        let mut slowed = zeroth.clone();
        let scale = power.scale * (first as f64 / last as f64).sqrt();
        slowed.step = Some(ScheduleSpec::Power(Power { scale, ..power }));
        evidence.control("a step that shrinks like 1/√N", test(last, &gaps(&Algorithm::Mxl0Plus(slowed), last)?));

        evidence.chart(Axis::new("Receive antennas N", true), "Mean ergodic gap (nats)");
        evidence.plot_means(
            "mxl0+",
            Style::of_kind("mxl0+", 0),
            &self.antennas.iter().map(|&count| count as f64).collect::<Vec<_>>(),
            &all,
        );
        Ok(())
    }
}
