//! Which users perturb and update in a frame (the paper's Section V).

use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::seed::{Seed, Stream, uniform};

/// The law of the set of active users. Users are numbered from 0, and each must have a chance to be active.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Activation {
    /// Everyone, in every frame.
    #[default]
    All,
    /// Exactly one user, chosen uniformly: uniform coordinate descent.
    One,
    /// Each user independently, with this probability.
    Probability(f64),
    /// Each user independently, with its own probability.
    PerUser(Vec<f64>),
    /// One of these sets, with the probabilities given, which sum to 1.
    Sets(Vec<(Vec<usize>, f64)>),
}

impl Activation {
    /// The probability π_k that user k is active.
    pub(crate) fn marginals(&self, users: usize) -> Vec<f64> {
        match self {
            Self::All => vec![1.0; users],
            Self::One => vec![1.0 / users as f64; users],
            Self::Probability(probability) => vec![*probability; users],
            Self::PerUser(probabilities) => probabilities.clone(),
            Self::Sets(sets) => {
                let mut marginals = vec![0.0; users];
                for (set, probability) in sets {
                    set.iter().for_each(|&user| marginals[user] += probability);
                }
                marginals.iter().map(|marginal| marginal.min(1.0)).collect()
            }
        }
    }

    pub(crate) fn check(&self, users: usize) -> Result<()> {
        if let Self::Sets(sets) = self {
            for (set, probability) in sets {
                require!(*probability >= 0.0, "activation gives the set {set:?} the probability {probability:?}");
                let mut seen = vec![false; users];
                for &user in set {
                    require!(user < users, "activation names user {user}; the users are 0 to {}", users - 1);
                    require!(
                        !std::mem::replace(&mut seen[user], true),
                        "activation names user {user} twice in {set:?}"
                    );
                }
            }
            let total: f64 = sets.iter().map(|(_, probability)| probability).sum();
            require!((total - 1.0).abs() <= 1e-6, "the probabilities of activation sum to {total}; they must sum to 1");
        }
        let marginals = self.marginals(users);
        require!(marginals.len() == users, "activation lists {} probabilities for {users} users", marginals.len());
        for (user, &probability) in marginals.iter().enumerate() {
            require!(
                probability > 0.0 && probability <= 1.0,
                "activation gives user {user} the probability {probability:?}; it must be above 0 and at most 1"
            );
        }
        Ok(())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum ActivationConfig {
    Probability(f64),
    PerUser(Vec<f64>),
    Sets(Vec<ActivationSet>),
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ActivationSet {
    /// Users, numbered from 0.
    users: Vec<usize>,
    /// The chance that this set of users updates in a frame.
    #[schemars(range(min = 0, max = 1))]
    probability: f64,
}

/// Reads and writes an [`Activation`] as a manifest has it.
pub mod as_config {
    use serde::{Deserializer, Serializer};

    use super::*;

    /// These two laws follow from a method's kind, and have no key.
    pub fn is_implied(activation: &Activation) -> bool {
        matches!(activation, Activation::All | Activation::One)
    }

    pub fn serialize<S: Serializer>(activation: &Activation, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match activation {
            Activation::All | Activation::One => serializer.serialize_none(),
            Activation::Probability(probability) => probability.serialize(serializer),
            Activation::PerUser(probabilities) => probabilities.serialize(serializer),
            Activation::Sets(sets) => serializer
                .collect_seq(sets.iter().cloned().map(|(users, probability)| ActivationSet { users, probability })),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Activation, D::Error> {
        Ok(match Option::deserialize(deserializer)? {
            None => Activation::All,
            Some(ActivationConfig::Probability(probability)) => Activation::Probability(probability),
            Some(ActivationConfig::PerUser(probabilities)) => Activation::PerUser(probabilities),
            Some(ActivationConfig::Sets(sets)) => {
                Activation::Sets(sets.into_iter().map(|set| (set.users, set.probability)).collect())
            }
        })
    }
}

/// Draws the active set. Independent users each have a stream; a joint law has one stream that all can replay.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Sampler {
    All,
    One {
        users: u32,
        stream: Stream,
    },
    Independent(Vec<(f64, Stream)>),
    Sets {
        cumulative: Vec<f64>,
        sets: Vec<Vec<usize>>,
        stream: Stream,
    },
    /// There is a sampler for each run, and the users of the runs take turns in the numbering.
    #[serde(skip)]
    SideBySide {
        samplers: Vec<Sampler>,
        of_one_run: Vec<usize>,
    },
}

impl Sampler {
    pub fn new(activation: &Activation, users: usize, seed: Seed) -> Self {
        match activation {
            Activation::All => Self::All,
            Activation::One => Self::One { users: users as u32, stream: seed.stream("active set", 0) },
            Activation::Sets(law) => {
                let running = |total: &mut f64, (_, probability): &(Vec<usize>, f64)| {
                    *total += probability;
                    Some(*total)
                };
                Self::Sets {
                    cumulative: law.iter().scan(0.0, running).collect(),
                    sets: law.iter().map(|(set, _)| set.clone()).collect(),
                    stream: seed.stream("active set", 0),
                }
            }
            Activation::Probability(_) | Activation::PerUser(_) => {
                let streams = (0..users).map(|user| seed.stream("activation", user));
                Self::Independent(activation.marginals(users).into_iter().zip(streams).collect())
            }
        }
    }

    /// Replaces `active` with this frame's users. With [`Sampler::All`] it is left as it is.
    #[inline]
    pub fn draw(&mut self, active: &mut Vec<usize>) {
        match self {
            Self::All => {}
            Self::One { users, stream } => {
                active.clear();
                active.push(stream.random_range(0..*users) as usize);
            }
            Self::Independent(users) => {
                active.clear();
                for (user, (probability, stream)) in users.iter_mut().enumerate() {
                    if uniform(stream) < *probability {
                        active.push(user);
                    }
                }
            }
            Self::Sets { cumulative, sets, stream } => {
                let draw = uniform(stream) * cumulative[sets.len() - 1];
                active.clone_from(&sets[cumulative.partition_point(|&total| total < draw)]);
            }
            Self::SideBySide { samplers, of_one_run } => {
                active.clear();
                let runs = samplers.len();
                for (run, sampler) in samplers.iter_mut().enumerate() {
                    sampler.draw(of_one_run);
                    active.extend(of_one_run.iter().map(|user| user * runs + run));
                }
            }
        }
    }
}
