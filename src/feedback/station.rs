//! The base station, which measures what a method needs. With cells it stands for all of them.

use super::message::{Carrier, Kernel, Message, Need};
use super::mmse;
use super::precoding::PrecoderChoice;
use super::textbook::Textbook;
use crate::error::Result;
use crate::linalg::{Complex64, Matrix, Profile};
use crate::network::waterfill::raised_channel;
use crate::network::{NetworkSet, Transmission};
use crate::problem::{Evaluation, Problem};

pub struct BaseStation {
    pub problem: Box<dyn Problem>,
    is_individual: bool,
    /// The mean number of antennas that change in a frame, by which a kernel is chosen.
    active_antennas: f64,
    precoder_choice: Option<PrecoderChoice>,
    textbook: Textbook,
    /// This frame's gains. They are kept only for a method whose feedback is made from them.
    gains: Option<Vec<Matrix>>,
    held: Option<(Profile, Evaluation)>,
}

impl BaseStation {
    pub fn new(problem: Box<dyn Problem>, is_individual: bool, active_antennas: f64) -> Self {
        Self {
            problem,
            is_individual,
            active_antennas,
            precoder_choice: None,
            textbook: Textbook::default(),
            gains: None,
            held: None,
        }
    }

    /// Prepares for such a method, on a channel that starts with these networks.
    pub fn keep_gains(&mut self, first_frame: &NetworkSet) {
        self.gains = Some(first_frame.all_gains());
    }

    /// Takes the gains of another frame of a channel that moves. Its problem is moved apart from this.
    pub fn take_gains(&mut self, entries: &[Complex64]) {
        if let Some(gains) = &mut self.gains {
            *gains = self.problem.shape().all_gains(entries);
        }
    }

    /// Fills the message, and gives what the `query` achieved. Passive users send their `iterate`.
    #[inline]
    pub fn measure(
        &mut self,
        query: &Profile,
        iterate: &Profile,
        need: Need,
        into: &mut Message,
    ) -> Result<Evaluation> {
        if need == Need::Rates && !self.is_individual {
            let sent = Transmission { query, iterate, active_antennas: self.active_antennas };
            return self.problem.observe(&sent, &mut into.rates);
        }
        self.measure_any(query, need, into)
    }

    /// Covariances that are held on a channel that stands still need one evaluation only.
    fn evaluate_held(&mut self, sent: &Profile) -> Result<Evaluation> {
        if let Some((_, realised)) = self.held.as_ref().filter(|(held, _)| held.parameters() == sent.parameters()) {
            return Ok(*realised);
        }
        let realised = self.problem.evaluate(sent)?;
        self.held = (!self.problem.shape().moves).then(|| (sent.clone(), realised));
        Ok(realised)
    }

    fn measure_any(&mut self, sent: &Profile, need: Need, into: &mut Message) -> Result<Evaluation> {
        let problem = &mut *self.problem;
        into.users = 0..sent.layout.users();
        let gains = || self.gains.as_deref().expect("the runner has asked to keep them");
        let realised;
        match need {
            Need::Nothing => return self.evaluate_held(sent),
            Need::Rates => {
                let (realised, contributions) = problem.contributions(sent, &Vec::from_iter(into.users.clone()))?;
                contributions.into_iter().enumerate().for_each(|(user, own)| into.rates.set(user, own));
                return Ok(realised);
            }
            Need::Precoders(selection) => {
                let choice = self.precoder_choice.get_or_insert_with(|| PrecoderChoice::new(selection, sent));
                into.precoders.clone_from(choice.sound(problem)?);
                return self.evaluate_held(sent);
            }
            Need::Mmse(decoding) => return mmse::measure(problem, sent, decoding, into),
            Need::Channel => {
                realised = problem.evaluate(sent)?;
                into.matrices = gains().to_vec();
            }
            Need::EffectiveChannels(user, Kernel::Textbook) => {
                into.users = user.map_or(into.users.clone(), |user| user..user + 1);
                into.matrices = self.textbook.raised_channels(problem.shape(), gains(), sent, into.users.clone())?;
                realised = match user {
                    Some(user) => problem.evaluate_in_turn(sent, user)?,
                    None => problem.evaluate(sent)?,
                };
            }
            Need::Gradients(_) | Need::EffectiveChannels(None, _) => {
                (realised, into.matrices) = problem.gradients(sent)?
            }
            Need::EffectiveChannels(Some(user), _) => {
                into.users = user..user + 1;
                into.matrices.resize_with(1, Default::default);
                (realised, into.matrices[0]) = problem.user_gradient(sent, user)?;
            }
        }
        if matches!(need, Need::EffectiveChannels(_, Kernel::Fast)) {
            for (user, matrix) in into.users.clone().zip(&mut into.matrices) {
                *matrix = raised_channel(matrix, &sent.get(user))?;
            }
        }
        let shape = problem.shape();
        into.least_numbers = match need {
            Need::Gradients(Carrier::Broadcast) => {
                (shape.cells() * shape.subcarriers * shape.rx_antennas.pow(2)) as u64
            }
            _ => shape.matrix_feedback(into.users.clone()),
        };
        Ok(realised)
    }
}
