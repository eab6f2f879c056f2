//! The base station, which measures what a method needs. With cells it stands for all of them.

use super::message::{Message, Need};
use super::mmse;
use super::precoding::PrecoderChoice;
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
    /// This frame's gains. They are kept only for a method that is told them.
    gains: Option<Vec<Matrix>>,
}

impl BaseStation {
    pub fn new(problem: Box<dyn Problem>, is_individual: bool, active_antennas: f64) -> Self {
        Self { problem, is_individual, active_antennas, precoder_choice: None, gains: None }
    }

    /// Prepares for [`Need::Channel`], on a channel that starts with these networks.
    pub fn keep_gains(&mut self, first_frame: &NetworkSet) {
        self.gains = Some(first_frame.all_gains());
    }

    /// Goes on to another frame of a channel that moves.
    pub fn move_to(&mut self, entries: &[Complex64]) -> Result<()> {
        if let Some(gains) = &mut self.gains {
            *gains = self.problem.shape().all_gains(entries);
        }
        self.problem.move_to(entries)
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

    fn measure_any(&mut self, sent: &Profile, need: Need, into: &mut Message) -> Result<Evaluation> {
        let problem = &mut *self.problem;
        into.users = 0..sent.layout.users();
        let realised;
        match need {
            Need::Nothing => return problem.evaluate(sent),
            Need::Rates => {
                let (realised, contributions) = problem.contributions(sent)?;
                contributions.into_iter().enumerate().for_each(|(user, own)| into.rates.set(user, own));
                return Ok(realised);
            }
            Need::Precoders(coherence) => {
                let choice = self.precoder_choice.get_or_insert_with(|| PrecoderChoice::new(coherence, sent));
                let realised = problem.evaluate(sent)?;
                into.precoders.clone_from(choice.sound(problem)?);
                return Ok(realised);
            }
            Need::Mmse(decoding) => return mmse::measure(problem, sent, decoding, into),
            Need::Channel => {
                realised = problem.evaluate(sent)?;
                into.matrices.clone_from(self.gains.as_ref().expect("the runner has asked to keep them"));
            }
            Need::Gradients | Need::EffectiveChannels(None) => (realised, into.matrices) = problem.gradients(sent)?,
            Need::EffectiveChannels(Some(user)) => {
                into.users = user..user + 1;
                into.matrices.resize_with(1, Default::default);
                (realised, into.matrices[0]) = problem.user_gradient(sent, user)?;
            }
        }
        if matches!(need, Need::EffectiveChannels(_)) {
            for (user, matrix) in into.users.clone().zip(&mut into.matrices) {
                *matrix = raised_channel(matrix, &sent.get(user))?;
            }
        }
        into.least_numbers = problem.shape().matrix_feedback(into.users.clone());
        Ok(realised)
    }
}
