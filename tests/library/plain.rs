//! Every problem by its formulas as they are written, with no code of mxl but its matrices.

use mxl::{Complex64, Matrix};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

pub const ANTENNAS: [usize; 4] = [2, 3, 1, 2];
const RX_ANTENNAS: usize = 3;

pub type Stream = rand_pcg::Pcg64Mcg;

#[derive(Clone, Copy)]
pub enum Objective {
    SumRate,
    Weighted([f64; 4]),
    Efficiency { circuit_powers: [f64; 4], watts: f64 },
}

#[derive(Clone)]
pub struct Problem {
    /// By frame, subcarrier, cell and user.
    pub gains: Vec<Vec<Vec<Vec<Matrix>>>>,
    pub objective: Objective,
    pub subbands: usize,
    pub serving: [usize; 4],
}

pub fn random(rows: usize, columns: usize, stream: &mut Stream) -> Matrix {
    Matrix::from_fn(rows, columns, |_, _| {
        Complex64::new(stream.random_range(-1.0..1.0), stream.random_range(-1.0..1.0))
    })
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

impl Problem {
    /// Each link has a part that lasts, so that there is something to gain.
    pub fn new(frames: usize, subcarriers: usize, cells: usize, objective: Objective, subbands: usize) -> Self {
        let stream = &mut Stream::seed_from_u64(5);
        let mut links = || -> Vec<Vec<Matrix>> {
            (0..cells).map(|_| ANTENNAS.iter().map(|&size| random(RX_ANTENNAS, size, stream)).collect()).collect()
        };
        let lasting = links();
        let mut near_lasting = |_| {
            let add = |(own, fresh): (&Vec<Matrix>, Vec<Matrix>)| {
                own.iter().zip(fresh).map(|(a, b)| a.scale(2.0) + b).collect()
            };
            lasting.iter().zip(links()).map(add).collect()
        };
        let gains = (0..frames).map(|_| (0..subcarriers).map(&mut near_lasting).collect()).collect();
        let serving = if cells == 1 { [0; 4] } else { [1, 0, 2, 1] };
        Self { gains, objective, subbands, serving }
    }

    pub fn cells(&self) -> usize {
        self.gains[0][0].len()
    }

    /// The manifest's keys for it.
    pub fn keys(&self) -> Value {
        let entry = |entry: &Complex64| format!("{:e}{:+e}j", entry.re, entry.im);
        let rows =
            |gain: &Matrix| gain.row_iter().map(|row| row.iter().map(entry).collect::<Value>()).collect::<Value>();
        let user = |user: usize| {
            let stations = |cells: &Vec<Vec<Matrix>>| cells.iter().map(|gains| rows(&gains[user])).collect::<Value>();
            let one_station =
                |band: &Vec<Vec<Vec<Matrix>>>| band.iter().map(|cells| rows(&cells[0][user])).collect::<Value>();
            match self.cells() {
                1 => self.gains.iter().map(one_station).collect::<Value>(),
                _ => self.gains[0].iter().map(stations).collect::<Value>(),
            }
        };
        let users: Value = (0..ANTENNAS.len()).map(user).collect();
        let axes =
            if self.cells() == 1 { ["frame", "subcarrier", "rx", "tx"] } else { ["subcarrier", "cell", "rx", "tx"] };
        let serving = (self.cells() > 1).then_some(self.serving);
        let objective = match self.objective {
            Objective::SumRate => json!({"kind": "sum-rate"}),
            Objective::Weighted(weights) => json!({"kind": "weighted-rate", "weights": weights}),
            Objective::Efficiency { circuit_powers, watts } => {
                json!({"kind": "energy-efficiency", "circuit_power": circuit_powers, "full_power": watts})
            }
        };
        let channel = json!({"model": "inline", "axes": axes, "users": users, "serving": serving});
        json!({"channel": channel, "objective": objective, "subbands": self.subbands})
    }

    pub fn uniform(&self) -> Vec<Matrix> {
        let uniform = |size: usize| {
            Matrix::from_fn(size, self.subbands * size, |row, column| {
                (f64::from(row == column % size) / size as f64).into()
            })
        };
        ANTENNAS.map(uniform).to_vec()
    }

    /// The mean of log det W over the band at one base station, from the users that it hears.
    fn log_det(&self, frame: usize, cell: usize, covariances: &[Matrix], hears: impl Fn(usize) -> bool) -> f64 {
        let band = &self.gains[frame % self.gains.len()];
        mean(band.iter().enumerate().map(|(subcarrier, stations)| {
            let subband = subcarrier * self.subbands / band.len();
            let mut received = Matrix::identity(RX_ANTENNAS, RX_ANTENNAS);
            for (user, gain) in stations[cell].iter().enumerate().filter(|(user, _)| hears(*user)) {
                received += gain * covariances[user].columns(subband * gain.ncols(), gain.ncols()) * gain.adjoint();
            }
            received.determinant().re.ln()
        }))
    }

    /// Each base station decodes the lighter users first, and among equal weights the stronger ones.
    pub fn user_rates(&self, frame: usize, covariances: &[Matrix]) -> Vec<f64> {
        let strength = |user: usize| {
            let gains = self.gains.iter().flatten().map(|stations| &stations[self.serving[user]][user]);
            gains.map(Matrix::norm_squared).sum::<f64>() / ANTENNAS[user] as f64
        };
        let place = |user: usize| (self.weights()[user], -strength(user));
        let rate = |user: usize| {
            let cell = self.serving[user];
            let is_noise = |other: usize| self.serving[other] != cell || place(other) > place(user);
            self.log_det(frame, cell, covariances, |other| other == user || is_noise(other))
                - self.log_det(frame, cell, covariances, is_noise)
        };
        (0..ANTENNAS.len()).map(rate).collect()
    }

    /// What the user's base station would lose without it.
    pub fn individual_rate(&self, frame: usize, user: usize, covariances: &[Matrix]) -> f64 {
        let cell = self.serving[user];
        self.log_det(frame, cell, covariances, |_| true) - self.log_det(frame, cell, covariances, |other| other != user)
    }

    pub fn rate(&self, frame: usize, covariances: &[Matrix]) -> f64 {
        self.user_rates(frame, covariances).iter().sum()
    }

    pub fn value(&self, frame: usize, covariances: &[Matrix]) -> f64 {
        (0..self.cells()).map(|cell| self.cell_value(frame, cell, covariances)).sum()
    }

    pub fn cell_value(&self, frame: usize, cell: usize, covariances: &[Matrix]) -> f64 {
        let rates = self.user_rates(frame, covariances);
        let members = (0..ANTENNAS.len()).filter(|&user| self.serving[user] == cell);
        let weighted: f64 = members.map(|user| self.weights()[user] * rates[user]).sum();
        let Objective::Efficiency { circuit_powers, watts } = self.objective else { return weighted };
        let spent: f64 = covariances.iter().map(|own| self.power(own)).sum();
        weighted / (watts * (circuit_powers.iter().sum::<f64>() + spent))
    }

    pub fn power(&self, covariances: &Matrix) -> f64 {
        let diagonal = (0..covariances.ncols()).map(|column| covariances[(column % covariances.nrows(), column)].re);
        diagonal.sum::<f64>() / self.subbands as f64
    }

    fn weights(&self) -> [f64; 4] {
        if let Objective::Weighted(weights) = self.objective { weights } else { [1.0; 4] }
    }
}
