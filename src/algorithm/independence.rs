//! Users draw their randomness apart from one another. Identical users would otherwise act alike.

use serde_json::{Value, json};

use super::Activation;
use super::config::Context;
use super::explorer::Explorer;
use super::tests::{seed, steps};
use crate::linalg::Matrix;
use crate::problem::Network;

const USERS: usize = 6;
const FRAMES: usize = 2000;

/// Each pair of users' series has a correlation within five standard errors of zero.
#[track_caller]
fn assert_uncorrelated(what: &str, frames: impl Iterator<Item = Vec<f64>>) {
    let frames: Vec<Vec<f64>> = frames.collect();
    let standardized = |user: usize| {
        let series = nalgebra::DVector::from_iterator(frames.len(), frames.iter().map(|frame| frame[user]));
        series.add_scalar(-series.mean()).normalize()
    };
    for user in 0..USERS {
        for other in 0..user {
            let correlation = standardized(user).dot(&standardized(other));
            assert!(
                correlation.abs() < 5.0 / (frames.len() as f64).sqrt(),
                "{what} of users {other} and {user}: {correlation}"
            );
        }
    }
}

#[test]
fn directions_and_activation() {
    let explorer = |activation| Explorer::new(&Context::new(vec![2; USERS], 1, seed()), &activation);
    let mut all = explorer(Activation::All);
    let directions = (0..FRAMES).map(|_| {
        all.draw();
        all.directions().matrices().iter().map(|z| z[(1, 0)].re).collect()
    });
    assert_uncorrelated("directions", directions);
    for activation in [Activation::Probability(0.5), Activation::PerUser(vec![0.3; USERS])] {
        let mut some = explorer(activation);
        let active = (0..FRAMES).map(|_| {
            some.draw();
            (0..USERS).map(|user| f64::from(some.active().contains(user))).collect()
        });
        assert_uncorrelated("activation", active);
    }
}

/// On a dead channel all that moves a user is its noise.
#[test]
fn noise_of_gradients_pilots_and_observations() {
    let network = Network::new(vec![Matrix::zeros(2, 2); USERS]).unwrap();
    let moves = |spec: Value| {
        let run = steps(spec, &network, FRAMES as u64);
        let change =
            |frame: usize| (0..USERS).map(|user| &run[frame].1[user] - &run[frame - 1].1[user]).collect::<Vec<_>>();
        (1..FRAMES).map(change).collect::<Vec<_>>().into_iter()
    };
    let entries = |moves: Vec<Matrix>| moves.iter().map(|change| change[(1, 0)].re).collect();
    assert_uncorrelated("gradient noise", moves(json!({"kind": "mxl", "step": 1e-3, "noise": 1.0})).map(entries));
    assert_uncorrelated("pilots", moves(json!({"kind": "swf", "pilots": 1})).map(entries));
    // A move's length is that of the user's observation, whatever its direction.
    let individual = json!({"kind": "mxl0", "step": 1e-6, "radius": 0.1, "noise": 1.0, "feedback": "individual"});
    assert_uncorrelated("observations", moves(individual).map(|moves| moves.iter().map(Matrix::norm).collect()));
}
