//! Each field of a record, and each number that a learner is told, against a plain recomputation on every problem.

use std::sync::{Arc, Mutex};

use mxl::{Cells, CustomLearner, Ensemble, Experiment, Failure, Matrix, ScalarLearner};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::plain::{ANTENNAS, Objective, Problem, Stream, mean, random};

const FRAMES: usize = 23;
/// The last tenth of the frames.
const LAST_FRAMES: std::ops::Range<usize> = 20..FRAMES;
const WEIGHTED: Objective = Objective::Weighted([0.7, 2.5, 0.7, 1.3]);
const EFFICIENCY: Objective = Objective::Efficiency { circuit_powers: [0.3, 0.05, 0.2, 0.4], watts: 0.4 };

fn problems() -> Vec<Problem> {
    let mut problems = vec![Problem::new(1, 1, 3, Objective::SumRate, 1), Problem::new(1, 2, 3, Objective::SumRate, 1)];
    for objective in [Objective::SumRate, WEIGHTED, EFFICIENCY] {
        for (frames, subcarriers, subbands) in [(1, 1, 1), (1, 4, 2), (FRAMES, 1, 1), (FRAMES, 4, 2)] {
            problems.push(Problem::new(frames, subcarriers, 1, objective, subbands));
        }
    }
    problems
}

/// All that a run transmitted, held and was told, by frame and user.
#[derive(Default)]
struct Log {
    sent: Vec<Vec<Matrix>>,
    held: Vec<Vec<Matrix>>,
    told: Vec<Vec<f64>>,
}

/// It transmits random covariances below full power, and holds others.
struct Scripted {
    problem: Problem,
    stream: Stream,
    log: Arc<Mutex<Log>>,
}

impl Scripted {
    fn covariances(&mut self) -> Vec<Matrix> {
        let own = |size: usize| {
            let mut all = Matrix::zeros(size, self.problem.subbands * size);
            for subband in 0..self.problem.subbands {
                let root = random(size, size, &mut self.stream);
                all.columns_mut(subband * size, size).copy_from(&(&root * root.adjoint()));
            }
            all.scale(self.stream.random_range(0.2..0.9) / self.problem.power(&all))
        };
        ANTENNAS.map(own).to_vec()
    }
}

impl ScalarLearner for Scripted {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        let [sent, held] = [self.covariances(), self.covariances()];
        let mut log = self.log.lock().unwrap();
        log.sent.push(sent.clone());
        log.held.push(held);
        Ok(sent)
    }

    fn tell(&mut self, rate: f64) -> Result<(), Failure> {
        self.tell_each(&[rate; ANTENNAS.len()])
    }

    fn tell_each(&mut self, rates: &[f64]) -> Result<(), Failure> {
        self.log.lock().unwrap().told.push(rates.to_vec());
        Ok(())
    }

    fn iterate(&mut self) -> Result<Option<Vec<Matrix>>, Failure> {
        Ok(self.log.lock().unwrap().held.last().cloned())
    }
}

/// The record of one run with these keys of its algorithm.
fn run(problem: &Problem, mut entry: Value) -> (Value, Log) {
    let log = Arc::<Mutex<Log>>::default();
    let (own_problem, own_log) = (problem.clone(), log.clone());
    let learner = CustomLearner::new("scripted", move |_| {
        Ok(Scripted { problem: own_problem.clone(), stream: Stream::seed_from_u64(9), log: own_log.clone() })
    });
    entry["kind"] = "custom".into();
    entry["name"] = "scripted".into();
    let mut manifest = problem.keys();
    for (key, value) in
        [("algorithms", json!([entry])), ("frames", json!(FRAMES)), ("save", json!(["rates"])), ("figures", json!([]))]
    {
        manifest[key] = value;
    }
    let folder = tempfile::tempdir().unwrap();
    let experiment = Experiment::from_yaml(&manifest.to_string()).unwrap().learner(learner.handles_subbands());
    experiment.out(folder.path()).run().unwrap();
    let summary: Value = serde_json::from_slice(&std::fs::read(folder.path().join("summary.json")).unwrap()).unwrap();
    (summary["runs"][0].clone(), std::mem::take(&mut log.lock().unwrap()))
}

/// The solver's covariances, which the tests of the problems hold to their certificates.
fn best_covariances(problem: &Problem) -> Vec<Matrix> {
    let frames: Vec<Vec<_>> =
        problem.gains.iter().map(|band| band.iter().map(|cells| cells[0].clone()).collect()).collect();
    let ensemble = Ensemble::in_subbands(&frames, problem.subbands).unwrap();
    let ensemble = match problem.objective {
        Objective::SumRate => ensemble,
        Objective::Weighted(weights) => ensemble.with_weights(&weights).unwrap(),
        Objective::Efficiency { circuit_powers, .. } => ensemble.with_circuit_power(&circuit_powers).unwrap(),
    };
    ensemble.optimum().unwrap().covariances
}

fn expected_record(problem: &Problem, log: &Log) -> Value {
    let last = &log.held[FRAMES - 1];
    let sum = |user: usize| log.held.iter().map(|held| &held[user]).sum::<Matrix>();
    let average: Vec<Matrix> = (0..ANTENNAS.len()).map(|user| sum(user).unscale(FRAMES as f64)).collect();
    let by_measure = |of: &dyn Fn(usize, &[Matrix]) -> f64| {
        let fixed = |covariances: &[Matrix]| mean((0..FRAMES).map(|frame| of(frame, covariances)));
        let sent = |frame: usize| of(frame, &log.sent[frame]);
        [fixed(&average), fixed(last), mean(LAST_FRAMES.map(sent)), mean((0..FRAMES).map(sent))]
    };
    let named = |values: [Option<f64>; 4]| json!({"average": values[0], "last": values[1], "transmitted": values[2], "mean": values[3]});
    let uniform = |frame: usize| problem.value(frame, &problem.uniform());
    let user_rate = |user: usize| mean((0..FRAMES).map(|frame| problem.user_rates(frame, last)[user]));
    let realised = |rate: &dyn Fn(usize, usize) -> f64| -> Value {
        (0..ANTENNAS.len()).map(|user| mean(LAST_FRAMES.map(|frame| rate(frame, user)))).collect()
    };
    let mut record = json!({
        "user_rates_transmitted": realised(&|frame, user| problem.user_rates(frame, &log.sent[frame])[user]),
        "individual_rates_transmitted": realised(&|frame, user| problem.individual_rate(frame, user, &log.sent[frame])),
        "algorithm": "scripted", "kind": "custom", "run": 0, "point": {}, "status": "completed", "frames": FRAMES,
        "feedback": FRAMES * problem.cells(), "feedback_bits": null,
        "uniform": mean((0..FRAMES).map(uniform)),
        "rate": named(by_measure(&|frame, own| problem.rate(frame, own)).map(Some)),
        "value": named(by_measure(&|frame, own| problem.value(frame, own)).map(Some)),
        "user_rates": (0..ANTENNAS.len()).map(user_rate).collect::<Value>(),
    });
    let (gaps, gap_of_uniform) = if problem.cells() > 1 {
        let game = Cells::on_band(&problem.gains[0], &problem.serving).unwrap();
        let [of_average, of_last, of_uniform] =
            [&average, last, &problem.uniform()].map(|own| game.nash_gap(own).unwrap());
        let gaps = [Some(of_average), Some(of_last), None, None];
        record["nash_gap"] = named(gaps);
        record["uniform_nash_gap"] = of_uniform.into();
        record["cell_rates"] = (0..problem.cells()).map(|cell| problem.cell_value(0, cell, last)).collect();
        record["serving"] = json!(problem.serving);
        record["optimum"] = Value::Null;
        record["certificate"] = Value::Null;
        (gaps, of_uniform)
    } else {
        let best = best_covariances(problem);
        let optimum = |frame: usize| problem.value(frame, &best);
        record["optimum"] = mean((0..FRAMES).map(optimum)).into();
        record["certificate"] = 0.into();
        let gaps = by_measure(&|frame, own| optimum(frame) - problem.value(frame, own));
        (gaps.map(Some), mean((0..FRAMES).map(|frame| optimum(frame) - uniform(frame))))
    };
    record["gap"] = named(gaps);
    record["relative_gap"] = named(gaps.map(|gap| Some(gap? / gap_of_uniform)));
    if problem.gains.len() > 1 {
        record["uniform_transmitted"] = mean(LAST_FRAMES.map(uniform)).into();
    }
    if !matches!(problem.objective, Objective::SumRate) {
        record["objective"] = problem.keys()["objective"]["kind"].clone();
    }
    record
}

/// Both must have the same fields, so a new field fails here until it is recomputed too.
#[track_caller]
fn assert_same(found: &Value, expected: &Value, place: &str) {
    match (found, expected) {
        (Value::Number(a), Value::Number(b)) => {
            assert!((a.as_f64().unwrap() - b.as_f64().unwrap()).abs() < 1e-5, "{place}: {a} is not {b}")
        }
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).for_each(|(a, b)| assert_same(a, b, place))
        }
        (Value::Object(a), Value::Object(b)) if a.len() == b.len() => {
            a.iter().for_each(|(key, a)| assert_same(a, &b[key], &format!("{place}.{key}")))
        }
        _ => assert_eq!(found, expected, "{place}"),
    }
}

#[test]
fn every_field_of_a_record_follows_its_definition() {
    for (index, problem) in problems().iter().enumerate() {
        let (mut record, log) = run(problem, json!({}));
        let expected = expected_record(problem, &log);
        let level = expected.get("uniform_transmitted").unwrap_or(&expected["uniform"]).as_f64();
        let is_below_uniform = problem.cells() == 1 && expected["value"]["transmitted"].as_f64() < level;
        assert_eq!(record.as_object_mut().unwrap().remove("warning").is_some(), is_below_uniform, "problem {index}");
        assert_same(&record, &expected, &format!("problem {index}"));
    }
}

/// What a user observes before any noise.
fn truth(problem: &Problem, frame: usize, user: usize, sent: &[Matrix], feedback: &str) -> f64 {
    let value = |covariances: &[Matrix]| problem.cell_value(frame, problem.serving[user], covariances);
    let mut without = sent.to_vec();
    without[user].scale_mut(0.0);
    if feedback == "sum" { value(sent) } else { value(sent) - value(&without) }
}

/// The differences between what each user was told and the truth, by user and frame.
fn errors(problem: &Problem, feedback: &str, mut entry: Value) -> (Vec<Vec<f64>>, Log) {
    entry["feedback"] = feedback.into();
    let (record, log) = run(problem, entry);
    let numbers = if feedback == "sum" { problem.cells() } else { ANTENNAS.len() };
    assert_eq!(record["feedback"], FRAMES * numbers);
    let error =
        |user: usize, frame: usize| log.told[frame][user] - truth(problem, frame, user, &log.sent[frame], feedback);
    ((0..ANTENNAS.len()).map(|user| (0..FRAMES).map(|frame| error(user, frame)).collect()).collect(), log)
}

#[test]
fn every_user_is_told_its_own_number_with_its_own_noise_and_rounding() {
    for (index, problem) in problems().iter().enumerate() {
        for feedback in ["sum", "individual"] {
            let place = format!("problem {index}, {feedback}");
            let (exact, _) = errors(problem, feedback, json!({}));
            assert!(exact.concat().iter().all(|error| error.abs() < 1e-8), "{place}: {exact:?}");

            let (rounded, log) = errors(problem, feedback, json!({"resolution": 0.3}));
            assert!(rounded.concat().iter().all(|error| error.abs() <= 0.15 + 1e-8), "{place}");
            assert!(log.told.concat().iter().all(|told| (told / 0.3 - (told / 0.3).round()).abs() < 1e-9), "{place}");

            let (noisy, _) = errors(problem, feedback, json!({"noise": 0.2}));
            for (user, own) in noisy.iter().enumerate() {
                let deviation = mean(own.iter().map(|error| error * error)).sqrt();
                assert!((0.11..0.3).contains(&deviation), "{place}, user {user}: {deviation}");
                for (other, others) in noisy[..user].iter().enumerate() {
                    let hears_the_same = feedback == "sum" && problem.serving[user] == problem.serving[other];
                    assert_eq!((own[0] - others[0]).abs() < 1e-8, hears_the_same, "{place}, users {user} and {other}");
                }
            }
        }
    }
}
