use std::ops::ControlFlow;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

use mxl::{Channel, Claim, Error, Event, Experiment, Learner, Measure, Network, Results};

const CHANNEL: &str = "network: {users: 3, rx_antennas: 3, tx_antennas: [2, 3]}\nchannel: {model: rayleigh}";

fn manifest() -> String {
    format!(
        "seed: 3\nruns: 2\nframes: 300\n{CHANNEL}\nalgorithms: [{{kind: iwf}}, {{kind: mxl0+, step: 2.0e-3, radius: 0.05}}]"
    )
}

fn experiment() -> Experiment {
    Experiment::from_yaml(&manifest()).unwrap()
}

#[test]
fn the_library_writes_the_bytes_of_the_program_and_reads_them_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("m.yaml"), manifest()).unwrap();
    let mut program = Command::new(env!("CARGO_BIN_EXE_mxl"));
    assert!(
        program
            .current_dir(folder.path())
            .args(["run", "m.yaml", "--set", "runs=3"])
            .output()
            .unwrap()
            .status
            .success()
    );
    let results = Experiment::open(path("m.yaml")).unwrap().set("runs", 3).unwrap().out(path("own")).run().unwrap();
    for name in ["summary.json", "traces.csv", "table.csv", "convergence.svg", "manifest.resolved.yaml"] {
        assert!(
            std::fs::read(path("own").join(name)).unwrap() == std::fs::read(path("results/m").join(name)).unwrap(),
            "{name}"
        );
    }
    let opened = Results::open(path("results/m")).unwrap();
    assert_eq!(opened.runs().len(), 6);
    for (stored, own) in opened.runs().iter().zip(results.runs()) {
        assert_eq!((stored.algorithm(), stored.run(), stored.trace()), (own.algorithm(), own.run(), own.trace()));
    }
}

#[test]
fn results_of_format_1_lack_the_mean() {
    let results = Results::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1")).unwrap();
    let run = &results.runs()[2];
    assert_eq!((run.kind(), run.point("network.users"), run.frames()), ("mxl0+", Some(2), 40));
    assert_eq!(run.relative_gap(Measure::Average), Some(0.871143565800226));
    assert_eq!(run.rate(Measure::Mean), None);
}

#[test]
fn a_channel_and_a_learner_of_ones_own_loop_give_the_numbers_of_a_manifest() {
    let results = experiment().set("save", "[covariances]").unwrap().run().unwrap();
    let networks = Channel::from_yaml(CHANNEL).unwrap().networks(3, 2).unwrap();
    for (network, run) in networks.iter().zip(results.runs()) {
        assert_eq!(run.optimum(), Some(network.optimum().unwrap().rate));
    }
    let mut learner = Learner::builder(&networks[0].tx_antennas()).seed(3).mxl0_plus(2e-3, 0.05).unwrap();
    // The first offset, and the 299 updates that lead to Q_300.
    for _ in 0..300 {
        let rate = networks[0].sum_rate(learner.ask()).unwrap();
        learner.tell(rate).unwrap();
    }
    assert_eq!(learner.covariances(), results.runs()[2].covariances());

    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/channels/c-order.npy");
    let read = Channel::from_yaml(&format!("channel: {{model: file, path: {file:?}, axes: [user, rx, tx]}}")).unwrap();
    assert_eq!(read.networks(0, 1).unwrap()[0].tx_antennas(), [2; 3]);
    assert!(Channel::from_yaml("channel: {model: rayleig}").unwrap_err().to_string().contains("`rayleigh`"));
}

#[test]
fn a_cloned_learner_goes_on_alike_in_another_thread() {
    let network = Channel::from_yaml(CHANNEL).unwrap().networks(0, 1).unwrap().remove(0);
    let advance = |mut learner: Learner, network: &Network| {
        for _ in 0..500 {
            let rate = network.sum_rate(learner.ask()).unwrap();
            learner.tell(rate).unwrap();
        }
        learner
    };
    let learner = advance(Learner::builder(&network.tx_antennas()).seed(0).auto().unwrap(), &network);
    let copy = learner.clone();
    std::thread::scope(|scope| {
        let elsewhere = scope.spawn(|| advance(copy, &network));
        assert_eq!(advance(learner, &network).covariances(), elsewhere.join().unwrap().covariances());
    });
}

#[test]
fn progress_counts_every_frame_and_a_cancellation_keeps_the_finished_runs() {
    let furthest = Mutex::new((0, 0));
    let follow = |event: Event| {
        if let Event::Progress { done, total, .. } = event {
            let mut furthest = furthest.lock().unwrap();
            *furthest = (done, total).max(*furthest);
        }
        ControlFlow::Continue(())
    };
    experiment().run_with(follow).unwrap();
    assert_eq!(*furthest.lock().unwrap(), (1200, 1200));

    let folder = tempfile::tempdir().unwrap();
    experiment().out(folder.path()).run().unwrap();
    let stop_at = |frames: u64| {
        move |event: Event| match event {
            Event::Progress { done, .. } if done >= frames => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    };
    let endless = experiment().set("algorithms.mxl0+.frames", "1e12").unwrap().out(folder.path());
    assert!(matches!(endless.run_with(stop_at(10_000)), Err(Error::Cancelled)));
    let has_work = |event: Event| {
        assert!(matches!(event, Event::Note(_)), "everything is still stored");
        ControlFlow::Continue(())
    };
    assert_eq!(experiment().out(folder.path()).run_with(has_work).unwrap().runs().len(), 4);

    let endless = Claim::bundled("slopes").unwrap().set("checks.0.series.0.horizons", "[1e11, 1e12]").unwrap();
    let calls = Mutex::new(0);
    let stop_later = |_: Event| {
        let mut calls = calls.lock().unwrap();
        *calls += 1;
        if *calls < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    assert!(matches!(endless.check_with(0, stop_later), Err(Error::Cancelled)));
}

#[test]
fn bad_input_is_an_error_with_the_programs_message() {
    let message = |result: mxl::Result<Results>| result.unwrap_err().to_string();
    assert!(message(experiment().set("runz", 1).unwrap().run()).contains("the nearest is `runs`"));
    assert!(
        message(experiment().set("algorithms", "[{kind: custom, name: a}]").unwrap().run()).contains("no learner `a`")
    );
    assert!(Experiment::bundled("quickstrat").unwrap_err().to_string().contains("`quickstart`"));
    assert!(Experiment::open("missing.yaml").is_err() && experiment().set("runs", "[").is_err());
}
