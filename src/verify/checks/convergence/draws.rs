//! Random networks whose optima are rank-deficient.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, bad};
use crate::linalg::eigen;
use crate::problem::Network;
use crate::theory::NetworkConstants;
use crate::verify::{Lab, Positive, StaticInstance, learnable};

const MOST_DRAWS: usize = 20_000;

/// Draws are taken in order and chosen by their optimum alone, before any learner runs.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Draws {
    /// The number of networks.
    #[schemars(range(min = 1, max = 100))]
    count: usize,
    /// Each draw is scaled to this L = max ‖G_k‖², so that one step suits all.
    lipschitz: Positive,
    /// Keep a draw if, at the optimum, every user's weakest mode has a gradient this share of L below its strongest.
    /// The optimum is then rank-deficient, where the exponents are tight.
    #[schemars(range(min = 0, max = 1))]
    margin: f64,
}

impl Draws {
    pub fn instances(&self, lab: &Lab) -> Result<Vec<StaticInstance>> {
        let mut instances = Vec::new();
        let available = lab.source()?.distinct_draws().unwrap_or(MOST_DRAWS);
        for draw in 0..available {
            let network = Network::new(lab.gains(draw)?)?;
            let factor = (self.lipschitz.0 / NetworkConstants::of(&network)?.lipschitz).sqrt();
            let instance = learnable(network.gains().iter().map(|gain| gain.scale(factor)).collect())?;
            let modes = instance
                .network
                .gradients(&instance.optimum.covariances)?
                .iter()
                .map(eigen)
                .collect::<Result<Vec<_>>>()?;
            if modes.iter().all(|modes| {
                modes.values.len() == 1 || modes.largest() - modes.smallest() >= self.margin * self.lipschitz.0
            }) {
                instances.push(instance);
            }
            if instances.len() == self.count {
                return Ok(instances);
            }
        }
        Err(bad!(
            "draws: only {} of {available} have a margin of {}; lower it or `count`",
            instances.len(),
            self.margin
        ))
    }
}
