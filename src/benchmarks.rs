//! The private kernels and frames, wrapped for `benches/`.

use std::hint::black_box;

use serde_json::json;

use crate::algorithm::{Activation, Algorithm, Context, CustomLearner, Explorer, Failure, Registry, ScalarLearner};
use crate::channel::{Dimensions, Reader, Source};
use crate::error::Result;
use crate::experiment::{Instance, Recording, ReferenceFrames, RunSpec, Runner};
use crate::input::{OneOrMany, yaml};
use crate::linalg::{Exponential, Matrix, Profile, gaussian, gaussian_hermitian};
use crate::network::cholesky::CholeskyEvaluator;
use crate::network::rate::RateEvaluator;
use crate::problem::{Network, ProblemConfig};
use crate::progress::Progress;
use crate::seed::Seed;

type Workload = Box<dyn FnMut() -> Result<()>>;

fn infallible(mut work: impl FnMut() + 'static) -> Workload {
    Box::new(move || {
        work();
        Ok(())
    })
}

/// A custom learner that only hands out copies, so that the rest of its frame is the harness's cost.
struct Idle(Vec<Matrix>);

impl ScalarLearner for Idle {
    fn ask(&mut self) -> std::result::Result<Vec<Matrix>, Failure> {
        Ok(self.0.clone())
    }

    fn tell(&mut self, _: f64) -> std::result::Result<(), Failure> {
        Ok(())
    }

    fn iterate(&mut self) -> std::result::Result<Option<Vec<Matrix>>, Failure> {
        Ok(Some(self.0.clone()))
    }
}

/// Frames of MXL0+ as the frame loop has them, with the channel and the reference's rate, on these manifest keys.
pub fn frames_on(
    channel: &str,
    rx_antennas: usize,
    tx_antennas: &[usize],
) -> Result<impl Fn(u64) -> Result<()> + use<>> {
    let dimensions = Dimensions {
        cells: None,
        users: tx_antennas.len(),
        rx_antennas,
        tx_antennas: OneOrMany::Many(tx_antennas.to_vec()),
    };
    let channel = serde_json::from_value(yaml::parse(channel)?).expect("the benchmark's channel is valid");
    let source = Source::new(&channel, Some(&dimensions), &mut Reader::new("".as_ref()), 0, 0..1)?;
    let instance = Instance::of(
        &source,
        &ProblemConfig::SUM_RATE,
        Seed::default(),
        ReferenceFrames::Sample(4),
        Progress::IGNORED,
    )?;
    let algorithm: Algorithm =
        serde_json::from_value(json!({"kind": "mxl0+", "step": 1e-7, "radius": 0.02})).expect("it is valid");
    Ok(move |frames: u64| {
        let horizon = [frames];
        let runner = Runner { recording: Recording::at(&horizon, Progress::IGNORED), registry: &Registry::default() };
        runner
            .watch(RunSpec { algorithm: &algorithm, instance: &instance, seed: Seed::default(), fault: None }, &mut ())
            .map(drop)
    })
}

/// Named pieces of work on a Rayleigh network of the given size, at 0 dB.
pub fn workloads(rx_antennas: usize, tx_antennas: &[usize]) -> Result<Vec<(String, Workload)>> {
    let seed = Seed::default();
    let stream = &mut Seed::default().stream("benchmark", 0);
    let network = Network::new(tx_antennas.iter().map(|&size| gaussian(rx_antennas, size, stream)).collect())?;
    let layout = &network.shape().layout;
    let matrices = tx_antennas.iter().map(|&size| gaussian_hermitian(size, stream)).collect::<Vec<_>>();
    let scores = Profile::from_matrices(layout, &matrices);
    let mut exponential = Exponential::new(layout);
    let mut out = Profile::zeros(layout);
    let mut explorer = Explorer::new(&Context::new(tx_antennas.to_vec(), 1, seed), &Activation::All);
    let mut rate = RateEvaluator::new(network.whitened());
    let mut cholesky = CholeskyEvaluator::new(network.whitened());
    let first = Profile::uniform(layout);
    let second = Profile::uniform(layout);
    let gains = network.gains().to_vec();

    let kernels: [(&str, Workload); 5] = [
        ("exponential", infallible(move || exponential.apply(black_box(&scores), black_box(&mut out)))),
        ("directions", infallible(move || black_box(&mut explorer).draw())),
        ("rate", Box::new(move || rate.rate(black_box(&first)).map(drop))),
        ("gradients", Box::new(move || cholesky.at(black_box(&second)).map(drop))),
        ("optimum", Box::new(move || Network::new(gains.clone())?.optimum().map(drop))),
    ];
    let mut workloads: Vec<(String, Workload)> =
        kernels.into_iter().map(|(name, work)| (format!("kernel/{name}"), work)).collect();
    let scalar = |kind: &str| json!({"kind": kind, "step": 1e-7, "radius": 0.02, "activation": (kind == "amxl0+").then_some(0.1)});
    let full = ["iwf", "swf", "iwmmse"]
        .map(|kind| json!({"kind": kind}))
        .into_iter()
        .chain([json!({"kind": "mxl", "step": 1e-3})]);
    let mut context = Context::new(network.shape().tx_antennas(), 1, seed);
    let uniform = network.uniform();
    let mut idle = Idle(uniform.clone());
    context.registry.add(CustomLearner::new("idle", move |_| Ok(Idle(uniform.clone()))));
    workloads
        .push(("kernel/idle-learner".to_owned(), infallible(move || drop(black_box((idle.ask(), idle.iterate()))))));
    let public = network.clone();
    let covariances = network.uniform();
    workloads
        .push(("kernel/sum_rate".to_owned(), Box::new(move || public.sum_rate(black_box(&covariances)).map(drop))));
    let weights: Vec<f64> = (1..=tx_antennas.len()).map(|user| user as f64).collect();
    let weighted = network.with_weights(&weights)?;
    let mut problem = weighted.problem();
    let uniform = Profile::uniform(layout);
    workloads.push(("weighted/value".to_owned(), Box::new(move || problem.evaluate(black_box(&uniform)).map(drop))));
    workloads.push(("weighted/optimum".to_owned(), Box::new(move || weighted.optimum().map(drop))));
    let custom = [json!({"kind": "custom", "name": "idle"})];
    for spec in full
        .chain(["mxl0", "mxl0+", "amxl0+", "ucd-mxl0+", "mxl0-auto", "iwf0", "mxl0-robust", "mxl0-track"].map(scalar))
        .chain(custom)
    {
        let algorithm: Algorithm = serde_json::from_value(spec).expect("the settings above are valid");
        let (mut exchange, mut station) = algorithm.start(&context, None, network.problem())?;
        let frame = Box::new(move || {
            exchange.transmit(&mut |query, iterate, need, into| station.measure(query, iterate, need, into))?;
            exchange.update()
        });
        workloads.push((format!("frame/{}", algorithm.kind()), frame));
    }
    Ok(workloads)
}
