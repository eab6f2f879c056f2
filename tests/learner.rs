//! The library as another program uses it.

use mxl::{Activation, Complex64, Error, Learner, LearnerBuilder, Matrix, Network, Schedule};

const ANTENNAS: [usize; 6] = [2, 3, 1, 3, 5, 2];

fn network() -> Network {
    let gain = |(user, &size): (usize, &usize)| {
        Matrix::from_fn(4, size, |i, j| Complex64::cis(((user + 1) * (i + 1) * (j + 2 * i + 1)) as f64))
    };
    Network::new(ANTENNAS.iter().enumerate().map(gain).collect()).unwrap()
}

const KINDS: [fn(LearnerBuilder) -> mxl::Result<Learner>; 3] = [
    |builder| builder.mxl0(1e-4, 0.2),
    |builder| builder.mxl0_plus(2e-3, Schedule::decaying(0.1, 0.1)),
    LearnerBuilder::auto,
];

#[test]
fn one_learner_per_user_behaves_as_one_for_all() {
    let sets = Activation::Sets(vec![(vec![0, 1, 2], 0.5), (vec![3, 4, 5, 0], 0.5)]);
    let network = network();
    for activation in [Activation::All, Activation::One, Activation::Probability(0.4), sets] {
        for kind in KINDS {
            let builder = Learner::builder(&ANTENNAS).seed(4).activation(activation.clone());
            let mut together = kind(builder.clone()).unwrap();
            let mut apart: Vec<Learner> = (0..6).map(|user| kind(builder.clone().only_user(user)).unwrap()).collect();
            for _ in 0..200 {
                let profile: Vec<Matrix> = apart.iter_mut().map(|learner| learner.ask()[0].clone()).collect();
                assert_eq!(together.ask(), profile);
                let rates = network.individual_rates(&profile).unwrap();
                together.tell_each(&rates).unwrap();
                apart.iter_mut().zip(rates).for_each(|(learner, rate)| learner.tell(rate).unwrap());
            }
        }
    }
}

#[test]
fn learners_close_the_gap_and_transmit_only_covariances() {
    let network = network();
    let (uniform, optimum) = (network.sum_rate(&network.uniform()).unwrap(), network.optimum().unwrap().rate);
    for kind in &KINDS[1..] {
        let mut learner = kind(Learner::builder(&ANTENNAS).seed(0)).unwrap();
        for _ in 0..5000 {
            for covariance in learner.ask() {
                assert!((covariance.trace() - 1.0).norm() < 1e-14 && covariance.symmetric_eigenvalues().min() > -1e-14);
            }
            let rate = network.sum_rate(learner.ask()).unwrap();
            learner.tell(rate).unwrap();
        }
        assert!(optimum - network.sum_rate(&learner.covariances()).unwrap() < 0.1 * (optimum - uniform));
    }
}

#[test]
fn misuse_is_an_error_that_changes_nothing() {
    let builder = || Learner::builder(&[2, 2]).seed(0);
    for refused in [
        builder().mxl0(0.1, 0.71),
        builder().mxl0(f64::NAN, 0.1),
        builder().mxl0(Schedule::decaying(0.1, -1.0), 0.1),
        builder().only_user(2).auto(),
        builder().activation(Activation::Probability(0.0)).auto(),
        Learner::builder(&[]).auto(),
        Learner::builder(&[0]).auto(),
    ] {
        assert!(matches!(refused, Err(Error::Input(_))));
    }
    let mut learner = builder().mxl0(0.1, 0.1).unwrap();
    assert!(learner.tell(1.0).is_err());
    let asked = learner.ask().to_vec();
    assert!(learner.tell(f64::NAN).is_err() && learner.tell_each(&[1.0]).is_err());
    assert_eq!(learner.ask(), asked);
    assert!(matches!(learner.tell(1e300), Err(Error::Numerical(_))));
}
