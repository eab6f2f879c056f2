//! Learners on a bad link, in a program's own loop and in a manifest.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use mxl::{
    Channel, CustomLearner, Experiment, Failure, Learner, LearnerBuilder, Matrix, Measure, Network, ScalarLearner,
};

const CHANNEL: &str = "network: {users: 3, rx_antennas: 3, tx_antennas: 2}\nchannel: {model: rayleigh, snr_db: 10}\n";

type Start = fn(LearnerBuilder) -> mxl::Result<Learner>;

const KINDS: [(&str, Start); 6] = [
    ("mxl0+, step: 0.01, radius: 0.05", |builder| builder.mxl0_plus(0.01, 0.05)),
    ("mxl0-auto", LearnerBuilder::auto),
    ("mxl0-robust", LearnerBuilder::robust),
    ("iwf0", LearnerBuilder::iwf0),
    ("mxl0-track", LearnerBuilder::track),
    ("sign-gradient, step: 0.005, radius: 0.01", |builder| builder.sign_gradient(0.005, 0.01)),
];

fn network(seed: u64) -> Network {
    Channel::from_yaml(CHANNEL).unwrap().networks(seed, 1).unwrap().remove(0)
}

#[test]
fn a_learner_with_a_delay_is_that_of_a_manifest_also_when_it_is_saved_in_every_frame() {
    let network = network(0);
    for (kind, start) in KINDS {
        let manifest = format!("{CHANNEL}frames: 150\nlink: {{delay: 3}}\nalgorithms: [{{kind: {kind}}}]");
        let results = Experiment::from_yaml(&manifest).unwrap().run().unwrap();
        let mut learner = start(Learner::builder(&[2; 3]).seed(0).delay(3)).unwrap();
        let mut in_flight = VecDeque::from([None; 3]);
        // The iterate of frame 150 is there after 149 frames. MXL0+ has a frame 0 too.
        for _ in 0..149 + usize::from(kind.starts_with("mxl0+")) {
            in_flight.push_back(Some(network.sum_rate(learner.ask()).unwrap()));
            learner = mxl::internal::restore_learner(&mxl::internal::save_learner(&learner)).unwrap();
            match in_flight.pop_front().unwrap() {
                Some(rate) => learner.tell(rate).unwrap(),
                None => learner.lost().unwrap(),
            }
        }
        let difference =
            network.sum_rate(&learner.covariances()).unwrap() - results.runs()[0].rate(Measure::Last).unwrap();
        assert!(difference.abs() < 1e-9, "{kind}: {difference}");
    }
}

#[test]
fn a_rate_that_cannot_be_due_and_a_delay_past_the_limit_are_refused() {
    let mut learner = Learner::builder(&[2]).delay(1).auto().unwrap();
    assert!(learner.lost().unwrap_err().to_string().contains("needs an `ask`"));
    learner.ask();
    assert!(learner.tell(1.0).unwrap_err().to_string().contains("the first 1 frames"));
    learner.lost().unwrap();
    learner.ask();
    learner.tell(1.0).unwrap();
    assert!(Learner::builder(&[2]).delay(10_001).auto().unwrap_err().to_string().contains("10000"));
}

/// The median gap of what is transmitted at the end, if the learner reads this in place of a frame's rate.
fn gap_with(start: Start, read: impl Fn(u64, f64) -> f64) -> f64 {
    let gap = |seed: u64| {
        let network = network(seed);
        let mut learner = start(Learner::builder(&[2; 3]).seed(seed)).unwrap();
        let mut transmitted = 0.0;
        for frame in 0..3000 {
            let rate = network.sum_rate(learner.ask()).unwrap();
            transmitted += if frame >= 2700 { rate / 300.0 } else { 0.0 };
            learner.tell(read(frame, rate)).unwrap();
        }
        let best = network.optimum().unwrap().rate;
        (best - transmitted) / (best - network.sum_rate(&network.uniform()).unwrap())
    };
    let mut gaps: Vec<f64> = (0..5).map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    gaps[2]
}

#[test]
fn a_few_wild_readings_cost_little() {
    for (kind, start) in KINDS {
        let clean = gap_with(start, |_, rate| rate);
        for factor in [0.0, 100.0] {
            let often = gap_with(start, |frame, rate| if frame % 97 == 50 { factor * rate } else { rate });
            assert!(often < 2.0 * clean + 1e-3, "{kind}, {factor} in one frame of 97: {often} for {clean}");
            for wild in [0, 5, 8, 20] {
                let once = gap_with(start, |frame, rate| if frame == wild { factor * rate } else { rate });
                assert!(once < 2.0 * clean + 1e-8, "{kind}, {factor} in frame {wild}: {once} for {clean}");
            }
        }
    }
}

#[test]
fn a_rate_that_stays_far_from_the_earlier_ones_is_believed() {
    let (_, auto) = KINDS[1];
    assert!(gap_with(auto, |frame, rate| if frame < 30 { rate } else { rate - 6.0 }) < 0.01);
}

/// It notes each call: `None` for an `ask`, and the rate of a `tell`. Its n-th transmission has the power 1/n.
struct Diary(Arc<Mutex<Vec<Option<f64>>>>);

impl ScalarLearner for Diary {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        let mut calls = self.0.lock().unwrap();
        calls.push(None);
        Ok(vec![Matrix::identity(1, 1).unscale(calls.iter().filter(|call| call.is_none()).count() as f64)])
    }

    fn tell(&mut self, rate: f64) -> Result<(), Failure> {
        self.0.lock().unwrap().push(Some(rate));
        Ok(())
    }
}

#[test]
fn a_custom_learner_holds_its_transmission_until_the_answer_arrives_or_is_lost() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let own = calls.clone();
    let manifest = "channel: {model: inline, users: [[[1]]]}\nframes: 400\nlink: {delay: 3, loss: 0.25}\n\
                    algorithms: [{kind: custom, name: diary}]";
    let diary = CustomLearner::new("diary", move |_| Ok(Diary(own.clone())));
    let results = Experiment::from_yaml(manifest).unwrap().learner(diary).run().unwrap();
    let mut asks = 0;
    for call in calls.lock().unwrap().iter() {
        asks += u32::from(call.is_none());
        assert!(call.is_none_or(|rate| (rate - f64::from(asks).recip().ln_1p()).abs() < 1e-14));
    }
    assert_eq!((asks, results.runs()[0].trace().last().unwrap().feedback), (100, 100));
    assert!((60..90).contains(&calls.lock().unwrap().iter().flatten().count()));
}
