//! Custom learners for the tests.

use mxl::{CustomLearner, Failure, Learner, Matrix, ScalarLearner, Setup};

/// MXL0+ by default, with the options `step`, `radius`, `callback` and `seed`.
pub fn borrowed() -> CustomLearner {
    CustomLearner::new("borrowed", |setup: &Setup| {
        let builder = Learner::builder(setup.antennas()).seed(setup.option("seed")?.unwrap_or(setup.seed()));
        let step = setup.option("step")?.unwrap_or(0.02);
        let radius = setup.option("radius")?.unwrap_or(0.02);
        let has_callback = setup.option("callback")?.unwrap_or(true);
        Ok(if has_callback { builder.mxl0_plus(step, radius)? } else { builder.mxl0(step, radius)? })
    })
}

/// Transmits half of the uniform profile, and in frame 7 goes wrong as its option `fault` says.
struct Faulty {
    profile: Vec<Matrix>,
    fault: String,
    frame: u32,
}

impl Faulty {
    fn has(&self, fault: &str) -> bool {
        self.frame == 7 && self.fault == fault
    }
}

impl ScalarLearner for Faulty {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        self.frame += 1;
        let mut profile = self.profile.clone();
        match if self.frame == 7 { self.fault.as_str() } else { "" } {
            "nan" => profile[1][(0, 1)].im = f64::NAN,
            "asymmetric" => profile[1][(0, 1)].re = 0.01,
            "imaginary" => profile[1][(0, 0)].im = 0.01,
            "strong" => profile[1] = profile[1].scale(2.00001),
            "indefinite" => profile[1][(1, 1)].re = -1e-6,
            "shape" => profile[1] = Matrix::zeros(3, 2),
            "count" => profile.truncate(1),
            "panic" => panic!("out of ideas"),
            _ => {}
        }
        Ok(profile)
    }

    fn tell(&mut self, _: f64) -> Result<(), Failure> {
        if self.has("error") { Err("no thanks".into()) } else { Ok(()) }
    }

    fn iterate(&mut self) -> Result<Option<Vec<Matrix>>, Failure> {
        Ok(self.has("boast").then(|| self.profile.iter().map(|covariance| covariance.scale(9.0)).collect()))
    }
}

impl Drop for Faulty {
    fn drop(&mut self) {
        assert!(self.fault != "clinging", "will not go");
    }
}

pub fn faulty() -> CustomLearner {
    CustomLearner::new("faulty", |setup: &Setup| {
        let half = |&size: &usize| Matrix::identity(size, size).unscale(2.0 * size as f64);
        let fault: String = setup.option("fault")?.unwrap_or_default();
        assert!(fault != "stillborn", "cannot be built");
        Ok(Faulty { profile: setup.antennas().iter().map(half).collect(), fault, frame: 0 })
    })
}
