//! Custom learners that are told gradients or the channel.

use std::sync::{Arc, Mutex};

use mxl::{
    Channel, Claim, Complex64, CustomLearner, Experiment, Failure, Gains, Matrix, Measure, ScalarLearner, Setup,
    Verdict,
};

const NETWORK: &str = "
network: {users: 3, rx_antennas: 3, tx_antennas: [2, 3]}
channel: {model: rayleigh}";

fn uniform(setup: &Setup) -> Vec<Matrix> {
    setup.antennas().iter().map(|&size| Matrix::identity(size, size).unscale(size as f64)).collect()
}

/// The matrix with the same eigenvectors, and these eigenvalues.
fn with_values(matrix: &Matrix, values: impl Fn(&[f64]) -> Vec<f64>) -> Matrix {
    let mut eigen = matrix.clone().symmetric_eigen();
    let new = values(eigen.eigenvalues.as_slice());
    eigen.eigenvalues.copy_from_slice(&new);
    eigen.recompose()
}

struct Mxl {
    step: f64,
    scores: Vec<Matrix>,
    is_patient: bool,
}

impl ScalarLearner for Mxl {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        let softmax = |values: &[f64]| {
            let largest = values.iter().copied().fold(f64::MIN, f64::max);
            let total: f64 = values.iter().map(|value| (value - largest).exp()).sum();
            values.iter().map(|value| (value - largest).exp() / total).collect()
        };
        Ok(self.scores.iter().map(|scores| with_values(scores, softmax)).collect())
    }

    fn tell_gradients(&mut self, gradients: &[Matrix]) -> Result<(), Failure> {
        self.scores.iter_mut().zip(gradients).for_each(|(scores, gradient)| *scores += gradient.scale(self.step));
        Ok(())
    }

    fn handles_delay(&self, _: usize) -> bool {
        !self.is_patient
    }
}

fn mxl() -> CustomLearner {
    CustomLearner::new("mxl", |setup: &Setup| {
        let step = setup.option("step")?.unwrap_or(0.3);
        Ok(Mxl { step, scores: uniform(setup), is_patient: setup.option("patient")?.unwrap_or(false) })
    })
}

struct Swf(Vec<Matrix>);

fn water_filling(strengths: &[f64]) -> Vec<f64> {
    let at = |level: f64| strengths.iter().map(move |strength| (level - 1.0 / strength.max(1e-12)).max(0.0));
    let mut ends = [0.0, 1e6];
    for _ in 0..100 {
        let middle = (ends[0] + ends[1]) / 2.0;
        ends[usize::from(at(middle).sum::<f64>() > 1.0)] = middle;
    }
    at(ends[0]).collect()
}

impl ScalarLearner for Swf {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        Ok(self.0.clone())
    }

    fn tell_channel(&mut self, gains: Gains) -> Result<(), Failure> {
        let gains = gains.at(0, 0);
        let heard: Vec<Matrix> = gains.iter().zip(&self.0).map(|(gain, own)| gain * own * gain.adjoint()).collect();
        let all = heard.iter().sum::<Matrix>() + Matrix::identity(gains[0].nrows(), gains[0].nrows());
        for (user, gain) in gains.iter().enumerate() {
            let inverse = (&all - &heard[user]).try_inverse().ok_or("singular")?;
            self.0[user] = with_values(&(gain.adjoint() * inverse * gain), water_filling);
        }
        Ok(())
    }
}

fn run(more: &str, algorithms: &str) -> mxl::Result<mxl::Results> {
    let swf = CustomLearner::new("swf", |setup: &Setup| Ok(Swf(uniform(setup))));
    let manifest = format!("frames: 40\n{NETWORK}\n{more}\nalgorithms: [{algorithms}]");
    Experiment::from_yaml(&manifest)?.learner(mxl()).learner(swf).run()
}

fn assert_alike(more: &str, custom: &str, built_in: &str) {
    let results = run(more, &format!("{{kind: custom, label: own, {custom}}}, {{{built_in}}}")).unwrap();
    let [own, other] = results.runs() else { panic!("two runs") };
    assert_eq!(own.trace().len(), other.trace().len(), "{:?}", own.error());
    for (own, other) in own.trace().iter().zip(other.trace()) {
        assert_eq!((own.feedback, own.feedback_bits), (other.feedback, other.feedback_bits));
        for measure in [Measure::Average, Measure::Last, Measure::Transmitted, Measure::Mean] {
            assert!((own.rate(measure).unwrap() - other.rate(measure).unwrap()).abs() < 1e-8, "{more} {custom}");
        }
    }
}

#[test]
fn mxl_from_gradients_has_the_built_in_numbers_on_any_link_and_objective() {
    for more in
        ["", "link: {delay: 3, loss: 0.2}", "link: {bits: 4}", "objective: {kind: weighted-rate, weights: [1, 2]}"]
    {
        assert_alike(more, "name: mxl, feedback: gradient", "kind: mxl, step: 0.3");
    }
    assert_alike("", "name: mxl, feedback: gradient, noise: 0.2", "kind: mxl, step: 0.3, noise: 0.2");
}

#[test]
fn water_filling_from_the_channel_has_the_built_in_numbers() {
    assert_alike("", "name: swf, feedback: channel", "kind: swf");
}

#[test]
fn a_learner_that_knows_no_delay_is_held_and_charged_only_what_it_is_sent() {
    let entry = "{kind: custom, name: mxl, feedback: gradient, options: {patient: true}";
    let results = run("", &format!("{entry}, label: late, link: {{delay: 3}}}}, {entry}, frames: 10}}")).unwrap();
    let [late, prompt] = [0, 1].map(|index| *results.runs()[index].trace().last().unwrap());
    assert_eq!(late.feedback, prompt.feedback);
    assert!((late.rate(Measure::Mean).unwrap() - prompt.rate(Measure::Mean).unwrap()).abs() < 1e-12);
}

struct Listener {
    sent: Vec<Matrix>,
    heard: Arc<Mutex<Vec<Vec<Vec<Matrix>>>>>,
}

impl ScalarLearner for Listener {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        Ok(self.sent.clone())
    }

    fn tell_channel(&mut self, gains: Gains) -> Result<(), Failure> {
        self.heard
            .lock()
            .unwrap()
            .push((0..gains.subcarriers()).map(|subcarrier| gains.at(subcarrier, 0).to_vec()).collect());
        Ok(())
    }
}

/// The gains that a learner is told in 60 frames, and the count of numbers.
fn heard(channel: &str, keys: &str) -> (Vec<Vec<Vec<Matrix>>>, u64) {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let shared = heard.clone();
    let listener =
        CustomLearner::new("a", move |setup: &Setup| Ok(Listener { sent: uniform(setup), heard: shared.clone() }));
    let manifest = format!("frames: 60\n{channel}\nalgorithms: [{{kind: custom, name: a, feedback: channel, {keys}}}]");
    let results = Experiment::from_yaml(&manifest).unwrap().learner(listener).run().unwrap();
    (heard.lock().unwrap().clone(), results.runs()[0].trace().last().unwrap().feedback)
}

#[test]
fn the_channel_that_is_told_is_that_of_its_frame() {
    let channel = NETWORK.replace("rayleigh", "cost2100, subcarriers: 2, speed_kmh: 30");
    let truth = Channel::from_yaml(&channel).unwrap().frames(0, 0, Some(60)).unwrap();
    assert_eq!(heard(&channel, "noise: 0").0, truth);
    let every_third: Vec<_> = truth.into_iter().step_by(3).collect();
    assert_eq!(heard(&channel, "link: {delay: 2}").0, every_third);
}

#[test]
fn noise_and_bits_reach_every_gain() {
    let entries =
        |frames: &[Vec<Vec<Matrix>>]| frames.concat().concat().iter().flatten().copied().collect::<Vec<Complex64>>();
    let exact = entries(&heard(NETWORK, "noise: 0").0);
    let errors = |keys: &str| {
        let (frames, count) = heard(NETWORK, keys);
        (entries(&frames).iter().zip(&exact).map(|(own, truth)| (own - truth).norm()).collect::<Vec<f64>>(), count)
    };
    let (noisy, _) = errors("noise: 0.5");
    let mean_square = noisy.iter().map(|error| error * error).sum::<f64>() / noisy.len() as f64;
    assert!((mean_square - 0.25).abs() < 0.03, "{mean_square}");
    let (rounded, count) = errors("link: {bits: 3}");
    assert_eq!(count, 2 * exact.len() as u64);
    assert!(
        rounded[..21].iter().all(|&error| error > 0.1)
            && rounded[rounded.len() - 21..].iter().all(|&error| error < 0.01)
    );
}

#[test]
fn the_wrong_feedback_is_named() {
    let error = |keys: &str| {
        run("", &format!("{{kind: custom, name: mxl, {keys}}}")).unwrap().runs()[0].error().unwrap().to_owned()
    };
    assert!(error("feedback: channel").contains("implements `tell_channel`"));
    assert!(error("noise: 0").contains("the `feedback` that it takes"));
    let refusal = run("", "{kind: custom, name: mxl, feedback: gradient, resolution: 0.1}").unwrap_err();
    assert!(refusal.to_string().contains("link: {bits"), "{refusal}");
}

#[test]
fn a_gradient_method_is_tuned_in_a_claim_and_fails_without_its_feedback() {
    let search = "{runs: 3, search: {options.step: [1.0e-6, 0.3, 1.0e+4]}}";
    let algorithm = format!("{{kind: custom, name: mxl, feedback: gradient, tuning: {search}}}");
    let claim = format!(
        "{NETWORK}\nchecks: [{{kind: gap, algorithm: {algorithm}, frames: 200, runs: 16, gap: 0.05, share: 0.5}}]"
    );
    let report = Claim::from_yaml(&claim).unwrap().learner(mxl()).check(0).unwrap();
    assert_eq!(report.verdict, Verdict::Holds, "{report}");
    assert_eq!(report.controls[0].measured, 0.0);
}

#[test]
fn the_frames_that_a_claim_announces_are_those_that_its_learner_is_asked() {
    struct Counted(Mxl, Arc<Mutex<u64>>);

    impl ScalarLearner for Counted {
        fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
            *self.1.lock().unwrap() += 1;
            self.0.ask()
        }

        fn tell_gradients(&mut self, gradients: &[Matrix]) -> Result<(), Failure> {
            self.0.tell_gradients(gradients)
        }
    }

    let own = "algorithm: {kind: custom, name: a, feedback: gradient}";
    let grid = "grid: {options.step: {from: 0.01, to: 1, count: 9, log: true}}, tuning_runs: 4";
    for check in [
        format!("kind: gap, {own}, frames: 30, runs: 16, gap: 0.1, share: 0.5"),
        format!("kind: slopes, series: [{{{own}, horizons: [10, 30], runs: 4, exponent: -1}}]"),
        format!("kind: regret, series: [{{{own}, exponent: -1}}], horizons: [10, 40], {grid}, runs: 4"),
    ] {
        let asked = Arc::new(Mutex::new(0));
        let shared = asked.clone();
        let counted = CustomLearner::new("a", move |setup: &Setup| {
            let step = setup.option("step")?.unwrap_or(0.3);
            Ok(Counted(Mxl { step, scores: uniform(setup), is_patient: true }, shared.clone()))
        });
        let last = Mutex::new((0, 0));
        let keep = |event: mxl::Event| {
            if let mxl::Event::Progress { done, total, .. } = event {
                let mut last = last.lock().unwrap();
                *last = (done, total).max(*last);
            }
            std::ops::ControlFlow::Continue(())
        };
        Claim::from_yaml(&format!("{NETWORK}\nchecks: [{{{check}}}]"))
            .unwrap()
            .learner(counted)
            .check_with(0, keep)
            .unwrap();
        let asked = *asked.lock().unwrap();
        assert_eq!(*last.lock().unwrap(), (asked, asked), "{check}");
    }
}
