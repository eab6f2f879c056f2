//! The sum rate is a potential for the individual rates: no user gains by leaving the optimum, and learning from
//! individual rates reaches it too.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;
use crate::error::{Result, require};
use crate::experiment::{Checkpoint, checkpoints};
use crate::linalg::{Matrix, gaussian};
use crate::measure::Measure;
use crate::network::waterfill::best_response;
use crate::report::{Axis, Style};
use crate::seed::{Seed, uniform};
use crate::verify::{
    Contender, Estimate, Evidence, Fault, Finding, Fraction, Frames, Impostors, Lab, Positive, Reading, Runs,
    StaticInstance, checked, worst,
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Game {
    /// The number of random deviations that each user tries, beside its best response.
    deviations: Runs,
    /// A scalar learner with individual feedback.
    algorithm: Algorithm,
    /// The number of frames in each run.
    frames: Frames,
    pub runs: Runs,
    /// The relative gap that its median run must reach.
    gap: Positive,
    /// The measure whose gap is judged. Default: the claim's `measure`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// The control tests a point that lies this share of the way from the optimum to the uniform covariances. Default: 1.
    #[serde(default)]
    miss: Fraction,
    /// The verdict that each impostor must get in the method's place.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

impl Game {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let instance = lab.instance()?;
        let observation = checked(&self.algorithm, &instance, self.frames.0)?.config().observation();
        require!(observation.is_some_and(|own| own.is_individual()), "algorithm: it needs `feedback: individual`");
        let tolerance = 1e-8 * instance.optimum.rate.max(1.0);
        let [gain, mismatch] = self.deviate(lab, &instance, &instance.optimum.covariances)?;
        evidence.add(Finding::at_most("largest gain of a user who deviates", gain, tolerance));
        evidence.add(Finding::at_most("largest difference between its change and the sum rate's", mismatch, tolerance));
        let mix = |(best, uniform): (&Matrix, Matrix)| best.scale(1.0 - self.miss.0) + uniform.scale(self.miss.0);
        let short: Vec<Matrix> = instance.optimum.covariances.iter().zip(instance.network.uniform()).map(mix).collect();
        let [gain, _] = self.deviate(lab, &instance, &short)?;
        let title = self.miss.name("from the uniform covariances", "from a point that is");
        evidence.control(&title, Finding::at_most("largest gain", gain, tolerance));

        let measure = lab.measure(self.of)?;
        evidence.chart(Axis::new("Frame t", true), &format!("Median relative gap, {}", measure.phrase()));
        let marks = checkpoints(self.frames.0, 3);
        let test = |gaps: &[f64]| {
            Finding::at_most(
                "median relative gap after learning from individual rates",
                Estimate::median(gaps),
                self.gap.0,
            )
            .of(measure)
        };
        let mut learn = |fault: Option<Fault>, label: &str, style: Style| -> Result<Finding> {
            let contender = Contender { algorithm: self.algorithm.clone(), fault };
            let run = |seed| lab.trace(&contender, &instance, &marks, seed);
            let traces: Vec<Vec<Checkpoint>> = lab.repeat(label, self.runs, run)?;
            let gaps = |index: usize| {
                traces
                    .iter()
                    .map(|trace| instance.gap(&trace[index], measure) / instance.initial_gap())
                    .collect::<Vec<_>>()
            };
            let points = marks.iter().enumerate().map(|(index, &frame)| (frame as f64, Estimate::median(&gaps(index))));
            evidence.plot(label, style, points);
            Ok(test(&gaps(marks.len() - 1)))
        };
        let own = learn(None, "own rate", Style::of_kind(self.algorithm.kind(), 0))?;
        let crossed = learn(Some(Fault::CrossedFeedback), "control: another's rate", Style::reference(2))?;
        evidence.add(own);
        evidence.control("another user's rate", crossed);
        let reading = Reading { frames: self.frames.0, measure };
        for (impostor, required) in self.impostors.listed() {
            let gaps = lab.gaps("impostor", &instance, &impostor.in_place_of(&self.algorithm)?, reading, self.runs)?;
            let relative: Vec<f64> = gaps.iter().map(|gap| gap / instance.initial_gap()).collect();
            evidence.control_that(required, impostor.name(), test(&relative));
        }
        Ok(())
    }

    /// The largest gain in a user's own rate, and the largest difference between that and the sum rate's change.
    fn deviate(&self, lab: &Lab, instance: &StaticInstance, profile: &[Matrix]) -> Result<[f64; 2]> {
        let network = &instance.network;
        let rates = network.individual_rates(profile)?;
        let sum = network.sum_rate(profile)?;
        let gradients = network.gradients(profile)?;
        let trials = lab.repeat("deviations", self.deviations, |seed: Seed| {
            let deviate = |(user, own): (usize, &Matrix)| {
                let stream = &mut seed.stream("deviation", user);
                let mut moved = profile.to_vec();
                let beam = gaussian(own.nrows(), 1, stream).normalize();
                let share = uniform(stream).powi(4);
                moved[user] = match seed.run() {
                    0 => best_response(&gradients[user], own)?,
                    _ => own.scale(1.0 - share) + (&beam * beam.adjoint()).scale(share),
                };
                let gain = network.individual_rates(&moved)?[user] - rates[user];
                Ok([gain, (gain - (network.sum_rate(&moved)? - sum)).abs()])
            };
            profile.iter().enumerate().map(deviate).collect::<Result<Vec<_>>>()
        })?;
        Ok([0, 1].map(|index| worst(trials.iter().flatten().map(|trial| trial[index]))))
    }
}
