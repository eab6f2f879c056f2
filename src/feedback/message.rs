//! What a method asks for in a frame, and what it is told.

use std::ops::Range;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::nr_precoders::Selection;
use crate::linalg::{Layout, Matrix, PerUser};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    Nothing,
    /// One number for each user: the objective, or what that user adds to it.
    Rates,
    Gradients(Carrier),
    /// All gain matrices, by subcarrier, by cell and by user.
    Channel,
    /// The [raised channel](crate::network::waterfill::raised_channel) of this user, or else of all users.
    EffectiveChannels(Option<usize>, Kernel),
    /// Each user's gradient, and its G_k† N_k⁻¹ G_k for the noise N_k against which it is decoded.
    Mmse(Decoding),
    /// The index of each user's best precoder.
    Precoders(Selection),
}

/// What an exact link is charged for the users' gradients.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Carrier {
    /// The users' own matrices or the N × N matrix W, whichever has fewer numbers, as in the paper's Table I.
    #[default]
    Least,
    /// Always W, as in the paper's Section VI.
    Broadcast,
}

/// How effective channels are computed. Both ways give the same rates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Kernel {
    /// From the gradient, with updates of low rank.
    #[default]
    Fast,
    /// By forming and inverting W_k, the noise and interference, for each user.
    Textbook,
}

/// The receiver whose errors are weighted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Decoding {
    /// All users at once.
    #[default]
    Joint,
    /// Successive interference cancellation, strongest user first.
    Sic,
}

/// The feedback about one frame. Only the fields of that frame's [`Need`] are current.
#[derive(Clone, Debug)]
pub struct Message {
    pub rates: PerUser,
    /// Whether the link's quantisers are still looking for the level of the rates.
    pub is_settling: bool,
    /// The users whom the `matrices` are for.
    pub users: Range<usize>,
    pub matrices: Vec<Matrix>,
    /// What these users know of that frame without being sent it, such as the directions of their own pilots.
    pub known: Vec<Matrix>,
    /// For each user, its precoder's index and the number of precoders.
    pub precoders: Vec<(usize, usize)>,
    /// How many real numbers the `matrices` are charged, as long as none is rounded.
    pub least_numbers: u64,
}

impl Message {
    pub fn new(layout: &Arc<Layout>) -> Self {
        Self {
            rates: PerUser::zeros(layout),
            is_settling: false,
            users: 0..0,
            matrices: Vec::new(),
            known: Vec::new(),
            precoders: Vec::new(),
            least_numbers: 0,
        }
    }

    /// Rates whose level is not found yet differ by far more than any probe makes them, and would mislead a learner.
    #[inline(always)]
    pub fn settled_rates(&self) -> Option<&PerUser> {
        (!self.is_settling).then_some(&self.rates)
    }
}
