//! MXL0-track with dense Kalman filters, for one cell under the total power limit. And the classical tracker from one bit.

use nalgebra::{DMatrix, DVector};

use super::*;
use crate::linalg::inner;

const DRIFTS: [f64; 7] = [0.0, 9e-8, 7.2e-7, 5.8e-6, 4.6e-5, 3.7e-4, 3e-3];

fn vector(matrix: &Matrix) -> DVector<f64> {
    DVector::from_iterator(matrix.len(), matrix.iter().map(|entry| entry.re + entry.im))
}

fn matrix(vector: &[f64]) -> Matrix {
    let size = vector.len().isqrt();
    let real = Matrix::from_iterator(size, size, vector.iter().map(|&entry| entry.into()));
    (&real + real.transpose()).scale(0.5) + (&real - real.transpose()) * Complex64::new(0.0, 0.5)
}

fn plus(matrix: &Matrix, shift: f64) -> Matrix {
    matrix + Matrix::identity(matrix.nrows(), matrix.nrows()).scale(shift)
}

/// (I + Ω) Q (I + Ω) + εI, with the trace 1.
fn turn(covariance: &Matrix, by: &Matrix, mixing: f64) -> Matrix {
    let moved = plus(&(plus(by, 1.0) * covariance * plus(by, 1.0)), mixing);
    moved.unscale(moved.trace().re)
}

fn centred(turn: Matrix, covariance: &Matrix) -> Matrix {
    plus(&turn, -inner(&turn, covariance))
}

#[derive(Clone)]
struct Kalman {
    x: DVector<f64>,
    p: DMatrix<f64>,
    noise: f64,
    roughness: f64,
    surprise: f64,
    score: f64,
    blur: f64,
}

impl Kalman {
    fn map(&mut self, by: &DMatrix<f64>) {
        self.x = by * &self.x;
        self.p = by * &self.p * by.transpose();
    }

    fn observe(&mut self, row: &DVector<f64>, rate: f64, [noise, misfit]: [f64; 2], haste: f64) {
        let spread = &self.p * row;
        let variance = row.dot(&spread) + noise + misfit;
        let error = rate - row.dot(&self.x);
        let weight = 1.0 / variance.max(error * error / 64.0);
        self.x += &spread * error * weight;
        self.p.set_diagonal(&(self.p.diagonal() * (1.0 + 1e-12)));
        self.p -= &spread * spread.transpose() * weight;
        let surprise = error / variance.sqrt();
        self.score = 0.9972 * self.score + variance.ln() + 6.0 * (1.0 + surprise * surprise / 5.0).ln();
        let bounded = surprise.clamp(-4.0, 4.0);
        let (excess, echo) = (bounded * bounded - 1.0, bounded * self.surprise);
        self.surprise = bounded;
        let change = haste * 0.13 * (noise / variance).max(1.0 / 3.0) * (excess - echo);
        self.noise = (self.noise * change.clamp(-1.0, 1.0).exp()).max(1e-5 * variance);
        if surprise.abs() > 4.0 {
            self.noise += variance * (surprise * surprise / 100.0).min(1.0);
        }
        let change = haste * 0.2 * (echo + 0.3 * (self.roughness / variance).cbrt().min(1.0) * excess - 0.01);
        self.roughness = (self.roughness * change.clamp(-2.0, 2.0).exp()).clamp(1e-16 * variance, variance);
        self.blur = 0.9 * self.blur + 0.1 * (noise + 3.0 * self.roughness);
    }
}

struct Group {
    users: Vec<usize>,
    /// Where each member's gradient starts, and then where the curvatures start.
    starts: Vec<usize>,
    filters: Vec<Kalman>,
    best: usize,
    doubts: Vec<f64>,
    radii: Vec<f64>,
    paths: Vec<Matrix>,
    throttle: f64,
    readings: f64,
    scale: f64,
    /// The frame and the stir at the end of its last turn.
    left_at: Option<(u64, f64)>,
}

impl Group {
    fn new(users: Vec<usize>, iterate: &[Matrix], opening: &[f64]) -> Self {
        let mean = opening.iter().sum::<f64>() / 8.0;
        let variance = opening.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / 8.0;
        let third = |four: &[f64]| (four[3] - 3.0 * four[2] + 3.0 * four[1] - four[0]).powi(2);
        let roughness = opening.windows(4).map(third).sum::<f64>() / 5.0;
        let rate = (mean + variance.sqrt()) / iterate.len() as f64;
        let scale = rate * (1.0 + 3.0 / (1.0 + rate));
        let mut starts = vec![0];
        users.iter().for_each(|&user| starts.push(starts[starts.len() - 1] + iterate[user].len()));
        let (gradients, members) = (starts[users.len()], users.len());
        let x = [vec![0.0; gradients], vec![0.15 * scale; members], vec![opening[7], 0.0, 0.0]].concat();
        let doubt = (0.07 * scale).powi(2);
        let p =
            [vec![doubt; gradients], vec![(0.3 * scale).powi(2); members], vec![variance, variance, variance / 16.0]];
        let (noise, p) = (roughness / 20.0, DMatrix::from_diagonal(&p.concat().into()));
        let filter =
            Kalman { x: x.into(), p, noise, roughness: roughness / 100.0, surprise: 0.0, score: 0.0, blur: 0.0 };
        Self {
            paths: users.iter().map(|&user| iterate[user].scale(0.0)).collect(),
            users,
            starts,
            filters: vec![filter; 7],
            best: 0,
            doubts: vec![doubt; members],
            radii: vec![0.4; members],
            throttle: (5.0 * (noise / members as f64 / doubt).sqrt()).clamp(0.006, 1.0),
            readings: 0.0,
            scale,
            left_at: None,
        }
    }

    fn part(&self, member: usize) -> std::ops::Range<usize> {
        self.starts[member]..self.starts[member + 1]
    }

    fn curvature(&self, member: usize) -> usize {
        self.starts[self.users.len()] + member
    }

    fn level(&self) -> usize {
        self.curvature(self.users.len())
    }

    /// The best filter's covariance of a member's gradient, applied to a matrix.
    fn doubt_of(&self, member: usize, direction: &Matrix) -> Matrix {
        let own = self.filters[self.best].p.view_range(self.part(member), self.part(member));
        matrix((own * vector(direction)).as_slice())
    }

    fn row(&self, point: &[Matrix], iterate: &[Matrix]) -> DVector<f64> {
        let offsets = || self.users.iter().map(|&user| &point[user] - &iterate[user]);
        let mut row: Vec<f64> = offsets().flat_map(|offset| Vec::from(vector(&offset).data)).collect();
        row.extend(offsets().map(|offset| -offset.norm_squared() / 2.0).chain([1.0, 0.0, 0.0]));
        row.into()
    }

    fn probe(&self, iterate: &[Matrix], streams: &mut [Stream]) -> Vec<Matrix> {
        let mut sent = iterate.to_vec();
        for (member, &user) in self.users.iter().enumerate() {
            let own = &iterate[user];
            let random: Vec<f64> = self.part(member).map(|_| normal(&mut streams[user])).collect();
            let random = centred(matrix(&random), own);
            let aimed = centred(self.doubt_of(member, &(&random * own + own * &random)), own);
            let radius = (self.radii[member] * self.throttle).max(1e-5);
            let spread = 0.15 * (radius * normal(&mut streams[user])).powi(2) / own.nrows() as f64;
            let factor = plus(&aimed.scale(radius / (&aimed * own * &aimed).trace().re.sqrt()), 1.0);
            let mut probe = plus(&(&factor * own * &factor), spread);
            if uniform(&mut streams[user]) < 1.0 / 32.0 {
                let random = crate::linalg::gaussian(own.nrows(), 1, &mut streams[user]);
                let beam = (plus(&own.scale(-0.99 / own.norm()), 1.0) * random).normalize();
                probe += (&beam * beam.adjoint()).scale((9.6 * radius.powf(1.5)).min(0.3));
            }
            sent[user] = &probe / probe.trace();
        }
        sent
    }

    fn advance(&mut self) {
        let (gradients, level) = (self.curvature(0), self.level());
        let mut step = DMatrix::identity(level + 3, level + 3);
        step[(level, level + 1)] = 1.0;
        step[(level + 1, level + 2)] = 1.0;
        let most = self.scale * self.scale;
        for (filter, drift) in self.filters.iter_mut().zip(DRIFTS) {
            (0..gradients).for_each(|i| filter.p[(i, i)] += f64::from(filter.p[(i, i)] < most) * drift * most);
            filter.map(&step);
            filter.p[(level + 2, level + 2)] += filter.roughness;
        }
    }

    /// `probe` has what was sent, and the iterate of that frame. `noise` makes a reading's variance of a filter's.
    fn learn(&mut self, probe: &[Vec<Matrix>; 2], iterate: &[Matrix], rate: f64, noise: impl Fn(f64) -> f64) {
        self.readings += 1.0;
        let row = self.row(&probe[0], iterate);
        let curvatures = self.curvature(0)..self.level();
        for filter in &mut self.filters {
            let bend: f64 = curvatures.clone().map(|i| filter.x[i] * row[i]).sum();
            let misfit = (0.82 * bend).powi(2) / curvatures.len() as f64;
            filter.observe(&row, rate, [noise(filter.noise), misfit], 1.0 + 60.0 / (20.0 + self.readings));
            curvatures.clone().for_each(|i| filter.x[i] = filter.x[i].max(0.0));
        }
        let score = |index: &usize| self.filters[*index].score + 1.5 * *index as f64;
        self.best = (0..7).min_by(|a, b| score(a).total_cmp(&score(b))).unwrap();
        let best = self.filters[self.best].clone();
        for filter in self.filters.iter_mut().filter(|filter| filter.score > best.score + 110.0) {
            *filter = Kalman { score: best.score + 110.0 / 3.0, ..best.clone() };
        }
        let mut unknown = 0.0;
        for (member, &user) in self.users.iter().enumerate() {
            let offset = &probe[0][user] - &probe[1][user];
            let variance = inner(&offset, &self.doubt_of(member, &offset));
            self.doubts[member] = 0.8 * self.doubts[member] + 0.2 * variance / offset.norm_squared();
            unknown += variance;
        }
        let wanted = 13.0 * best.blur;
        self.throttle = (self.throttle * (0.1 * (wanted - unknown) / (wanted + unknown)).exp()).clamp(1e-3, 1.0);
    }

    /// It gives the stir of the move.
    fn climb(&mut self, iterate: &mut [Matrix], groups: usize) -> f64 {
        let before = iterate.to_vec();
        let best = self.filters[self.best].clone();
        let (mut curvatures, mut ways) = (Vec::new(), Vec::new());
        for (member, &user) in self.users.iter().enumerate() {
            let (own, size) = (&before[user], before[user].nrows());
            let gradient = centred(matrix(&best.x.as_slice()[self.part(member)]), own);
            let place = self.curvature(member);
            let bend = best.x[place].max(0.03 * self.scale) * own.norm();
            let (doubt, root) = (self.doubts[member].sqrt(), (size as f64).sqrt());
            let uncertainty = root * doubt / (gradient.norm() / root + 1.3 * bend * own.norm() + 1.7 * doubt);
            self.radii[member] = (1.3 * (groups as f64).sqrt() * uncertainty.powf(1.3)).min(0.4);
            let steepest = gradient.norm() + 1.2 * bend + 0.5 * doubt;
            let moved = turn(own, &gradient.scale(0.94 / steepest), 0.056 * self.radii[member].powi(2) + 1e-12);
            let back = centre(size) - own;
            let rise = inner(&gradient, &back) + inner(&back, &self.doubt_of(member, &back)).sqrt();
            let retreat = (0.2 * rise.max(0.0) / steepest / back.norm_squared().max(1e-20)).min(0.5);
            iterate[user] = moved.scale(1.0 - retreat) + centre(size).scale(retreat);
            let step = &iterate[user] - own;
            ways.push(step.norm_squared() + 1.8 * inner(&step, &self.paths[member]).max(0.0));
            self.paths[member] = self.paths[member].scale(0.9) + step;
            curvatures.push((best.x[place].powi(2) + 0.3 * best.p[(place, place)]).sqrt());
        }
        let stir: f64 = curvatures.iter().zip(&ways).map(|(curvature, way)| curvature * way).sum();
        let (row, level) = (self.row(iterate, &before), self.level());
        let mut shift = DMatrix::identity(level + 3, level + 3);
        shift.set_row(level, &row.transpose());
        let mut added = DVector::zeros(level + 3);
        for (member, (curvature, way)) in curvatures.into_iter().zip(ways).enumerate() {
            let own = curvature * way;
            for i in self.part(member) {
                shift[(i, self.curvature(member))] = -row[i];
                added[i] = curvature * (0.15 * own + 0.25 * (stir - own) / iterate.len() as f64)
                    / self.part(member).len() as f64;
            }
            added[self.curvature(member)] = 0.27 * curvature * own;
            added[level] += (0.82 * curvature * row[self.curvature(member)]).powi(2);
        }
        for filter in &mut self.filters {
            filter.map(&shift);
            filter.p += DMatrix::from_diagonal(&added);
        }
        stir
    }

    fn take_over(&mut self, theirs: &[Kalman], best: usize, (frame, stir): (u64, f64), users: usize) {
        let (left_at, stir_then) = self.left_at.unwrap_or((frame, stir));
        let (level, their_level) = (self.level(), theirs[0].x.len() - 3);
        for index in 0..7 {
            let mut filter = self.filters[index].clone();
            for member in 0..self.users.len() {
                let of_moves =
                    filter.x[self.curvature(member)] * (stir - stir_then) / (users * self.part(member).len()) as f64;
                let change = DRIFTS[index] * self.scale.powi(2) * (frame - left_at) as f64 + 0.25 * of_moves;
                self.part(member).for_each(|i| filter.p[(i, i)] += change.min((0.07 * self.scale).powi(2)));
            }
            filter.p.rows_mut(level, 3).fill(0.0);
            filter.p.columns_mut(level, 3).fill(0.0);
            filter
                .p
                .view_mut((level, level), (3, 3))
                .copy_from(&theirs[best].p.view((their_level, their_level), (3, 3)));
            filter.p[(level, level)] *= 4.0;
            filter.x.rows_mut(level, 3).copy_from(&theirs[best].x.rows(their_level, 3));
            let Kalman { noise, roughness, score, .. } = theirs[index];
            self.filters[index] = Kalman { noise, roughness, score, surprise: 0.0, ..filter };
        }
    }
}

#[test]
fn track() {
    let few = Channel::new(3, &[2, 1, 3], 1, 5.0, 1).lasting(120);
    let moving = few.clone().moving(|frame| turned(0.01 * frame));
    let many = Channel::new(6, &[4, 5, 4, 3], 1, 5.0, 2).lasting(200);
    for (mut spec, channel, lists) in [
        (json!({"noise": 0.05}), &few, vec![vec![0, 2]]),
        (json!({"noise": 0.01, "resolution": 0.02}), &few, vec![vec![0, 2]]),
        (json!({"noise": 0.02, "link": {"delay": 3, "loss": 0.2}}), &moving, vec![vec![0, 2]]),
        (json!({"noise": 0.1, "link": {"delay": 1}}), &many, vec![vec![0, 1], vec![2, 3]]),
    ] {
        spec["kind"] = "mxl0-track".into();
        let mut world = World::new(&spec, channel);
        let delay = world.link.delay;
        let mut iterate = channel.uniform();
        let mut groups: Vec<Group> = Vec::new();
        let mut readings: Vec<f64> = Vec::new();
        let mut probes = std::collections::HashMap::new();
        let (mut active, mut started_at, mut turn_started_at, mut stir) = (0, 0, 0, 0.0);
        assert_follows(&spec, channel, 1e-6, |frame, band| {
            let sent = groups.get(active).map_or(iterate.clone(), |group| group.probe(&iterate, &mut world.directions));
            probes.insert(frame, [sent.clone(), iterate.clone()]);
            let heard = world.hear(frame, band, &sent).map(|(about, rates)| (about, world.screened(rates)[0]));
            if groups.is_empty() {
                readings.extend(heard.map(|(_, rate)| rate));
                if readings.len() == 8 {
                    groups = lists.iter().map(|users| Group::new(users.clone(), &iterate, &readings)).collect();
                    (started_at, turn_started_at) = (frame, frame);
                }
                return Listed { rate: band.rate(&sent), weight: 1.0, next: iterate.clone() };
            }
            let group = &mut groups[active];
            group.advance();
            if let Some((about, rate)) = heard.filter(|&(about, _)| about > turn_started_at) {
                readings.push(rate);
                let changes: Vec<f64> = readings[7..].windows(2).map(|two| (two[1] - two[0]).abs()).collect();
                let least = changes.iter().copied().filter(|&change| change > 0.0).reduce(f64::min);
                let grain = least.filter(|_| changes.contains(&0.0)).unwrap_or(0.0);
                let factor = if changes.ends_with(&[0.0]) { 4.0 } else { 1.0 };
                group.learn(&probes[&about], &iterate, rate, |noise| noise.max(grain * grain / 12.0) * factor);
                group.throttle = (group.throttle * if least.is_none() { 2.0 } else { 1.0 }).min(1.0);
            }
            if (frame - started_at) % 2 == 0 {
                stir += group.climb(&mut iterate, lists.len());
            }
            let length = (3 * group.curvature(0) as u64 / 2 + 4 * delay).next_multiple_of(2);
            if lists.len() > 1 && frame == turn_started_at + length {
                group.left_at = Some((frame, stir));
                let (theirs, best) = (group.filters.clone(), group.best);
                (active, turn_started_at) = ((active + 1) % lists.len(), frame);
                groups[active].take_over(&theirs, best, (frame, stir), iterate.len());
            }
            Listed { rate: band.rate(&sent), weight: 1.0, next: iterate.clone() }
        });
    }
}

#[test]
fn sign_gradient() {
    for (link, channel) in [(json!({}), small()), (json!({"delay": 3, "loss": 0.2}), moving_band())] {
        let spec =
            json!({"kind": "sign-gradient", "step": 0.02, "radius": {"scale": 0.2, "decay": 0.25}, "link": link});
        let mut world = World::new(&spec, &channel);
        let square = |root: &Matrix| (root * root).unscale(root.norm_squared());
        let mut roots: Vec<Matrix> = channel.uniform().iter().map(Matrix::normalize).collect();
        let mut pairs: Vec<Vec<(Matrix, Matrix)>> = Vec::new();
        let mut first = None;
        assert_follows(&spec, &channel, 1e-9, |frame, band| {
            if frame % 2 == 1 {
                pairs
                    .push(world.draw().into_iter().map(|(user, direction)| (roots[user].clone(), direction)).collect());
            }
            let radius = 0.2 * ((frame - 1 + frame % 2) as f64).powf(-0.25) * if frame % 2 == 1 { 1.0 } else { -1.0 };
            let perturbed = |(root, direction): &(Matrix, Matrix)| square(&(root + direction.scale(radius)));
            let sent: Vec<Matrix> = pairs[pairs.len() - 1].iter().map(perturbed).collect();
            let heard = world.hear(frame, band, &sent).map(|(about, rates)| (about, rates[0]));
            if let (Some((about, second)), Some((_, first))) = (heard.filter(|(about, _)| about % 2 == 0), first) {
                let step = if first > second { 0.02 } else { -0.02 };
                for (root, (_, direction)) in roots.iter_mut().zip(&pairs[about as usize / 2 - 1]) {
                    *root = (&*root + direction.scale(step)).normalize();
                }
            }
            first = heard;
            Listed { rate: band.rate(&sent), weight: 1.0, next: roots.iter().map(square).collect() }
        });
    }
}
