//! Custom and standalone learners on subbands, energy efficiency and cells.

use mxl::{Channel, CustomLearner, Ensemble, Experiment, Failure, Learner, Matrix, Measure, Run, ScalarLearner, Setup};

const BAND: &str = "
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: cost2100, subcarriers: 2}
";

fn run(manifest: &str, learner: CustomLearner) -> mxl::Result<Run> {
    let manifest = format!("{manifest}\nframes: 1500\nalgorithms: [{{kind: custom, name: mine}}]");
    Ok(Experiment::from_yaml(&manifest)?.learner(learner).run()?.runs()[0].clone())
}

fn wrapped(saves_power: bool) -> CustomLearner {
    CustomLearner::new("mine", move |setup: &Setup| {
        Ok(Learner::builder(setup.antennas()).seed(0).subbands(setup.subbands()).saves_power(saves_power).auto()?)
    })
}

struct Fixed(Matrix);

impl ScalarLearner for Fixed {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        Ok(vec![self.0.clone(); 2])
    }

    fn tell(&mut self, _: f64) -> Result<(), Failure> {
        Ok(())
    }
}

#[test]
fn a_custom_learner_must_say_that_it_handles_subbands() {
    let manifest = format!("{BAND}subbands: 2");
    assert!(
        run(&manifest, wrapped(false)).unwrap_err().to_string().contains("does not say that it handles `subbands`")
    );
    assert!(run(&manifest, wrapped(false).handles_subbands()).unwrap().relative_gap(Measure::Last).unwrap() < 0.01);
    for (diagonals, fault) in [
        (vec![0.9, 0.9, 0.1, 0.1], None),
        (vec![0.9, 0.9, 0.2, 0.1], Some("mean trace 1.05")),
        (vec![0.5, 0.5, 0.5, -0.1], Some("eigenvalue -1.00e-1")),
        (vec![0.5, 0.5], Some("for each of the 2 subbands")),
    ] {
        let matrix = Matrix::from_fn(2, diagonals.len(), |row, column| {
            (diagonals[column] * f64::from(row == column % 2)).into()
        });
        let learner = CustomLearner::new("mine", move |_| Ok(Fixed(matrix.clone()))).handles_subbands();
        let run = run(&manifest, learner).unwrap();
        assert!(fault.map_or(run.error().is_none(), |fault| run.error().unwrap().contains(fault)), "{:?}", run.error());
    }
}

#[test]
fn only_a_learner_that_saves_power_becomes_efficient() {
    let manifest = format!("{BAND}objective: {{kind: energy-efficiency, circuit_power: 0.05}}");
    let [saving, spending] =
        [true, false].map(|saves| run(&manifest, wrapped(saves)).unwrap().relative_gap(Measure::Last).unwrap());
    assert!(saving < 0.01 && spending > 0.3, "{saving} {spending}");
    assert!(Learner::builder(&[2]).saves_power(true).iwf0().is_err());
    assert!(Learner::builder(&[2]).subbands(0).auto().is_err());
}

#[test]
fn with_cells_a_custom_learner_is_told_each_users_own_cell() {
    let manifest =
        "network: {cells: 2, users: 2, rx_antennas: 2, tx_antennas: 2}\nchannel: {model: rayleigh, cross_db: -5}";
    let learner = CustomLearner::new("mine", |setup: &Setup| {
        assert_eq!(setup.serving(), Some(&[0, 1][..]));
        Ok(Learner::builder(setup.antennas()).seed(0).iwf0()?)
    });
    assert!(run(manifest, learner).unwrap().relative_gap(Measure::Last).unwrap() < 1e-7);
    let deaf = CustomLearner::new("mine", |_| Ok(Fixed(Matrix::zeros(2, 2))));
    assert!(
        run(manifest, deaf).unwrap().error().unwrap().contains("`cells` need a learner that implements `tell_each`")
    );
    assert!(Channel::from_yaml(manifest).unwrap().networks(0, 1).unwrap_err().to_string().contains("Channel::cells"));
}

#[test]
fn a_standalone_learner_on_subbands_is_that_of_a_manifest() {
    let manifest = format!("{BAND}subbands: 2\nframes: 50\nsave: [covariances]\nalgorithms: [{{kind: mxl0-auto}}]");
    let expected = Experiment::from_yaml(&manifest).unwrap().run().unwrap().runs()[0].covariances();
    let band = Ensemble::in_subbands(&Channel::from_yaml(BAND).unwrap().frames(0, 0, None).unwrap(), 2).unwrap();
    let mut learner = Learner::builder(&[2, 2]).seed(0).subbands(2).auto().unwrap();
    for _ in 1..50 {
        let rate = band.sum_rate(learner.ask()).unwrap();
        learner.tell(rate).unwrap();
    }
    assert!((&learner.covariances()[1] - &expected[1]).norm() < 1e-7);
}
