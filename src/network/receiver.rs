//! The base station, which measures rates and gradients on a set of networks. It chooses the kernel for each question.

use super::cancellation::successive_rates;
use super::cholesky::{CholeskyEvaluator, Factorization, individual_rate};
use super::low_rank::{LowRankEvaluator, pays_off};
use super::mean_rate::{Packed, Workspace};
use super::precision::is_strong_frame;
use super::rate::RateEvaluator;
use super::set::NetworkSet;
use super::shape::Shape;
use super::small::SmallNetwork;
use crate::error::Result;
use crate::linalg::lanes::WIDTH;
use crate::linalg::{Complex64, Matrix, Profile};

/// With more receive antennas, one subcarrier fills the SIMD lanes well enough, and four would not fit the caches.
const MOST_PACKED_ANTENNAS: usize = 32;

/// With fewer users, a fresh factorisation for each costs little.
const FEWEST_IN_TURN: usize = 32;

/// Rates and gradients are means over the networks. Each kernel's workspace is made when it is first needed.
pub struct Receiver {
    networks: NetworkSet,
    /// Whether `networks` is yet to be made for this frame. A scalar learner does not need it.
    is_frame_pending: bool,
    /// The gains of this frame, unless they are in `packed_frame`.
    frame: Vec<Complex64>,
    all_antennas: usize,
    rate_evaluators: Vec<RateEvaluator>,
    /// The subcarriers of a moving band, side by side. They take the place of the `rate_evaluators`.
    packed_frame: Option<Packed>,
    packed_workspace: Workspace,
    cholesky_evaluators: Vec<CholeskyEvaluator>,
    /// It gives the gradients of a small network. Its workspace outlasts a frame, and the flag says if it has this frame.
    small: Option<(SmallNetwork, bool)>,
    low_rank: Option<LowRankEvaluator>,
    /// For the effective channels of many users: one for each term of the objective, and each subcarrier.
    in_turn: Vec<Vec<LowRankEvaluator>>,
    grams: Vec<Matrix>,
}

/// What a scalar learner's users send in a frame.
pub struct Transmission<'a> {
    pub query: &'a Profile,
    /// Passive users send their iterates.
    pub iterate: &'a Profile,
    /// The mean number of antennas that the active users have.
    pub active_antennas: f64,
}

impl Receiver {
    pub fn new(networks: &NetworkSet) -> Self {
        Self {
            networks: networks.clone(),
            is_frame_pending: false,
            frame: Vec::new(),
            all_antennas: networks.shape.columns(),
            rate_evaluators: Vec::new(),
            packed_frame: None,
            packed_workspace: Workspace::default(),
            cholesky_evaluators: Vec::new(),
            small: None,
            low_rank: None,
            in_turn: Vec::new(),
            grams: Vec::new(),
        }
    }

    pub fn shape(&self) -> &Shape {
        &self.networks.shape
    }

    /// Goes on to another frame of a channel that moves.
    pub fn move_to(&mut self, entries: &[Complex64]) -> Result<()> {
        let shape = &self.networks.shape;
        if is_strong_frame(shape, entries) {
            *self = Self::new(&NetworkSet::of_frame(shape, entries)?);
            return Ok(());
        }
        let has_moved = !self.frame.is_empty();
        if shape.subcarriers >= WIDTH && shape.rx_antennas <= MOST_PACKED_ANTENNAS {
            self.rate_evaluators.clear();
            self.packed_frame
                .get_or_insert_with(|| Packed::with_capacity(shape, shape.subcarriers))
                .load(shape, entries);
        } else {
            for (subcarrier, entries) in entries.chunks_exact(entries.len() / shape.subcarriers).enumerate() {
                match self.rate_evaluators.get_mut(subcarrier) {
                    Some(evaluator) => evaluator.load(shape, entries),
                    None => self.rate_evaluators.push(RateEvaluator::moving(shape, entries)),
                }
            }
            entries.clone_into(&mut self.frame);
        }
        self.is_frame_pending = true;
        self.cholesky_evaluators.clear();
        match &mut self.small {
            // Before its first move, it has the noise of a first frame that may have been whitened.
            Some((_, is_loaded)) if has_moved => *is_loaded = false,
            small => *small = None,
        }
        self.grams.clear();
        self.forget_updates();
        Ok(())
    }

    /// Low-rank updates round by the way on which they came.
    pub fn forget_updates(&mut self) {
        self.low_rank = None;
        self.in_turn.clear();
    }

    pub fn networks(&mut self) -> Result<&NetworkSet> {
        if self.is_frame_pending {
            if let Some(packed) = &self.packed_frame {
                self.frame = packed.unload(&self.networks.shape);
            }
            self.networks = NetworkSet::of_frame(&self.networks.shape, &self.frame)?;
            self.is_frame_pending = false;
        }
        Ok(&self.networks)
    }

    /// R(Q) = log det W.
    #[inline]
    pub fn sum_rate(&mut self, covariances: &Profile) -> Result<f64> {
        match &mut self.rate_evaluators[..] {
            [only] => only.rate(covariances),
            _ => self.mean_rate(covariances),
        }
    }

    #[inline(never)]
    fn mean_rate(&mut self, covariances: &Profile) -> Result<f64> {
        if let Some(packed) = self.packed_frame.as_ref().or(self.networks.packed.as_deref()) {
            return packed.mean_rate(&covariances.matrices(), &mut self.packed_workspace);
        }
        if self.rate_evaluators.is_empty() {
            self.rate_evaluators.extend(self.networks.separate.iter().map(RateEvaluator::new));
        }
        let rates = self.rate_evaluators.iter_mut().map(|evaluator| evaluator.rate(covariances));
        Ok(rates.sum::<Result<f64>>()? / self.rate_evaluators.len() as f64)
    }

    /// The sum rate of a learner's query. Where few users are active, it comes from a low-rank update.
    #[inline]
    pub fn sum_rate_of(&mut self, sent: &Transmission) -> Result<f64> {
        let shape = self.shape();
        if shape.is_static_narrowband()
            && pays_off(shape.rx_antennas, self.all_antennas, sent.active_antennas)
            && let Some(low_rank) = self.low_rank(sent.iterate)?
        {
            return low_rank.rate_near(sent.iterate, sent.query);
        }
        self.sum_rate(sent.query)
    }

    /// The sum rate while users take turns. This user is the next to change.
    pub fn sum_rate_in_turn(&mut self, covariances: &Profile, user: usize) -> Result<f64> {
        let shape = self.shape();
        let changing = shape.layout.slots[user].antennas as f64;
        if shape.is_static_narrowband() && pays_off(shape.rx_antennas, self.all_antennas, changing) {
            return Ok(self.user_gradient(covariances, user)?.0);
        }
        self.sum_rate(covariances)
    }

    /// The sum rate, and each user's gradient G_k† W⁻¹ G_k.
    pub fn gradients(&mut self, covariances: &Profile) -> Result<(f64, Vec<Matrix>)> {
        if let Some(packed) = self.packed_frame.as_ref().or(self.networks.packed.as_deref()) {
            return packed.mean_rate_and_gradients(&covariances.matrices(), &mut self.packed_workspace);
        }
        if let Some(small) = self.small() {
            let rate = small.factorize(covariances)?;
            return Ok((rate, (0..covariances.layout.users()).map(|user| small.gradient(user)).collect()));
        }
        let (rate, factorizations) = self.factorize(covariances)?;
        let gradient = |user: usize| mean_matrix(factorizations.iter().map(|own| own.gradient(user)));
        Ok((rate, (0..covariances.layout.users()).map(gradient).collect()))
    }

    /// The sum rate and one user's gradient. It is quick for users who take turns.
    pub fn user_gradient(&mut self, covariances: &Profile, user: usize) -> Result<(f64, Matrix)> {
        if let Some(low_rank) = self.low_rank(covariances)? {
            return low_rank.gradient(covariances, user);
        }
        let (rate, mut gradients) = self.gradients(covariances)?;
        Ok((rate, gradients.swap_remove(user)))
    }

    /// The sum rate, and what it would lose without each of these users. That loss is the user's rate under single-user
    /// decoding.
    pub fn individual_rates(
        &mut self,
        covariances: &Profile,
        users: impl Iterator<Item = usize> + Clone,
    ) -> Result<(f64, Vec<f64>)> {
        if self.networks.packed.is_some() {
            let rate = self.sum_rate(covariances)?;
            let loss = |user: usize| Ok(rate - self.sum_rate(&covariances.without(user))?);
            return Ok((rate, users.map(loss).collect::<Result<_>>()?));
        }
        if let Some(small) = self.small() {
            let rate = small.factorize(covariances)?;
            let loss = |user: usize| individual_rate(&small.gradient(user), &covariances.get(user), f64::INFINITY);
            if let Some(losses) = users.clone().map(loss).collect() {
                return Ok((rate, losses));
            }
        }
        let (rate, factorizations) = self.factorize(covariances)?;
        let count = factorizations.len() as f64;
        let loss =
            |user: usize| Ok(factorizations.iter().map(|own| own.individual_rate(user)).sum::<Result<f64>>()? / count);
        Ok((rate, users.map(loss).collect::<Result<_>>()?))
    }

    /// Each user's rate if the users are decoded in this order, each against those who come after it.
    pub fn successive_rates(&mut self, covariances: &Profile, order: &[usize]) -> Result<Vec<f64>> {
        successive_rates(self.networks()?, &covariances.matrices(), order)
    }

    /// A user's effective channel G_k† W_k⁻¹ G_k on each subcarrier of a frame, where W_k is W without that user.
    /// Calls with the same `term` are quick if their covariances differ only in the user of the call before.
    pub fn effective_channels(&mut self, covariances: &Profile, user: usize, term: usize) -> Result<Vec<Matrix>> {
        if covariances.layout.users() >= FEWEST_IN_TURN {
            self.in_turn.resize_with(self.in_turn.len().max(term + 1), Vec::new);
            if self.in_turn[term].is_empty() {
                let evaluators =
                    self.networks()?.separate.iter().map(|network| LowRankEvaluator::new(network, covariances));
                self.in_turn[term] = evaluators.collect::<Result<_>>()?;
            }
            return self.in_turn[term].iter_mut().map(|own| own.effective_channel(covariances, user)).collect();
        }
        let others = covariances.without(user);
        if let Some(small) = self.small() {
            small.factorize(&others)?;
            return Ok(vec![small.gradient(user)]);
        }
        let (_, factorizations) = self.factorize(&others)?;
        Ok(factorizations.iter().map(|own| own.gradient(user)).collect())
    }

    /// Each user's G_k† G_k in a frame.
    pub fn grams(&mut self) -> Result<&[Matrix]> {
        if self.grams.is_empty() {
            let band = self.networks()?.gains();
            let gram = |user: usize| mean_matrix(band.iter().map(|gains| gains[user].ad_mul(&gains[user])));
            self.grams = (0..band[0].len()).map(gram).collect();
        }
        Ok(&self.grams)
    }

    /// There is none unless this frame is one network that the kernel takes.
    fn small(&mut self) -> Option<&mut SmallNetwork> {
        if self.small.is_none() {
            let Shape { rx_antennas, layout, subcarriers, .. } = &self.networks.shape;
            self.small = Some(if self.frame.is_empty() {
                let network = self.networks.only().filter(|network| !network.is_strong && *subcarriers == 1)?;
                SmallNetwork::takes(network.rows(), layout).then(|| (SmallNetwork::of(network), true))?
            } else {
                let takes = *subcarriers == 1 && SmallNetwork::takes(*rx_antennas, layout);
                takes.then(|| (SmallNetwork::new(*rx_antennas, layout), false))?
            });
        }
        let (small, is_loaded) = self.small.as_mut()?;
        if !std::mem::replace(is_loaded, true) {
            let rows = self.networks.shape.rx_antennas;
            small.load(|column| &self.frame[column * rows..][..rows]);
        }
        Some(small)
    }

    /// Returns the sum rate too.
    fn factorize<'a>(&'a mut self, covariances: &'a Profile) -> Result<(f64, Vec<Factorization<'a>>)> {
        if self.cholesky_evaluators.is_empty() {
            self.cholesky_evaluators = self.networks()?.separate.iter().map(CholeskyEvaluator::new).collect();
        }
        let all = self.cholesky_evaluators.iter_mut().map(|evaluator| evaluator.at(covariances));
        let all: Vec<Factorization> = all.collect::<Result<_>>()?;
        Ok((all.iter().map(|own| own.rate).sum::<f64>() / all.len() as f64, all))
    }

    /// This kernel is for one network. If it is new, it starts at these covariances.
    fn low_rank(&mut self, covariances: &Profile) -> Result<Option<&mut LowRankEvaluator>> {
        if self.low_rank.is_none() {
            self.low_rank = self.networks()?.only().map(|only| LowRankEvaluator::new(only, covariances)).transpose()?;
        }
        Ok(self.low_rank.as_mut())
    }
}

pub fn mean_matrix(matrices: impl ExactSizeIterator<Item = Matrix>) -> Matrix {
    let count = matrices.len();
    let mut sum = matrices.reduce(|sum, matrix| sum + matrix).expect("there is at least one subcarrier");
    if count > 1 {
        sum.unscale_mut(count as f64);
    }
    sum
}
