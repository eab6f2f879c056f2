//! This frame's network as the frame loop lends it to a method, with the workspaces that measure on it.

use super::Network;
use super::factored::Factored;
use super::meter::Meter;
use super::tracker::Tracker;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::profile::Profile;

/// Each workspace is made when it is first asked for, and lasts as long as the network does.
pub struct Uplink {
    network: Network,
    meter: Option<Meter>,
    factored: Option<Factored>,
    tracker: Option<Tracker>,
    grams: Option<Vec<Matrix>>,
}

impl Uplink {
    pub fn new(network: &Network) -> Self {
        Self { network: network.clone(), meter: None, factored: None, tracker: None, grams: None }
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    /// R(Q). It leaves the other workspaces as they are.
    #[inline]
    pub fn rate(&mut self, profile: &Profile) -> Result<f64> {
        self.meter.get_or_insert_with(|| Meter::new(&self.network)).rate(profile)
    }

    pub fn factored(&mut self) -> &mut Factored {
        self.factored.get_or_insert_with(|| Factored::new(&self.network))
    }

    /// A new tracker starts at `profile`; the caller then commits each change to it.
    #[inline]
    pub fn tracker(&mut self, profile: &Profile) -> Result<&mut Tracker> {
        match &mut self.tracker {
            Some(tracker) => Ok(tracker),
            empty => Ok(empty.insert(Tracker::new(&self.network, profile.clone())?)),
        }
    }

    /// G_k† G_k.
    pub fn gram(&mut self, user: usize) -> &Matrix {
        &self.grams.get_or_insert_with(|| self.network.gains().iter().map(|gain| gain.ad_mul(gain)).collect())[user]
    }
}
