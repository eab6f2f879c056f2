//! The table of every method. A new one is its own file, and one line here.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::about::About;
use super::adaptive::{auto, iwf0, robust, sign_gradient, track};
use super::baseline::{codebook, iwmmse, perfect_csi, uniform, waterfilling};
use super::config::MethodConfig;
use super::custom;
use super::paper::mxl;
use super::paper::mxl0_config::{self, Mxl0Config};
use crate::feedback::LinkConfig;

macro_rules! kinds {
    ($($(#[$attribute:meta])* $name:literal => $variant:ident($config:ty), $about:expr;)*) => {
        #[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
        #[serde(tag = "kind")]
        pub enum MethodKeys {
            $($(#[$attribute])* #[serde(rename = $name)] $variant($config),)*
        }

        /// A method without its keys.
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        pub enum Kind {
            $(#[serde(rename = $name)] $variant,)*
        }

        impl MethodKeys {
            pub fn kind(&self) -> Kind {
                match self {
                    $(Self::$variant(_) => Kind::$variant,)*
                }
            }

            pub fn config(&self) -> &dyn MethodConfig {
                match self {
                    $(Self::$variant(config) => config,)*
                }
            }
        }

        impl Kind {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn about(self) -> About {
                match self {
                    $(Self::$variant => $about,)*
                }
            }
        }
    };
}

kinds! {
    /// Equal power on all antennas, with no feedback.
    "uniform" => Uniform(uniform::UniformConfig), uniform::ABOUT;
    /// The optimum of each very frame: the ceiling on a channel that moves.
    "perfect-csi" => PerfectCsi(perfect_csi::PerfectCsiConfig), perfect_csi::ABOUT;
    /// The 5G NR uplink codebook.
    "codebook" => Codebook(codebook::CodebookConfig), codebook::ABOUT;
    /// Iterative water-filling: one user a frame.
    "iwf" => Iwf(waterfilling::IwfConfig), waterfilling::ABOUT_IWF;
    /// Simultaneous water-filling: all users in every frame.
    "swf" => Swf(waterfilling::SwfConfig), waterfilling::ABOUT_SWF;
    /// Iterative weighted MMSE.
    "iwmmse" => Iwmmse(iwmmse::IwmmseConfig), iwmmse::ABOUT;
    /// Matrix exponential learning from gradients.
    "mxl" => Mxl(mxl::MxlConfig), mxl::ABOUT;
    /// The paper's Algorithm 1: one-shot gradient estimates.
    #[serde(deserialize_with = "Mxl0Config::without_offset")]
    "mxl0" => Mxl0(Mxl0Config), mxl0_config::ABOUT_MXL0;
    /// Algorithm 2: the previous observation is the offset.
    "mxl0+" => Mxl0Plus(Mxl0Config), mxl0_config::ABOUT_MXL0_PLUS;
    /// Algorithm 3: a random set of users updates.
    #[schemars(with = "mxl0_config::WithActivation")]
    "amxl0+" => Amxl0Plus(Mxl0Config), mxl0_config::ABOUT_AMXL0_PLUS;
    /// Algorithm 3 with exactly one user a frame.
    #[serde(deserialize_with = "Mxl0Config::for_one_user")]
    "ucd-mxl0+" => UcdMxl0Plus(Mxl0Config), mxl0_config::ABOUT_UCD;
    /// A tuning-free learner for a channel that stands still.
    "mxl0-auto" => Mxl0Auto(auto::AutoConfig), auto::ABOUT;
    /// Tuning-free water-filling from rates alone: the fewest frames, where the rates are exact.
    "iwf0" => Iwf0(iwf0::Iwf0Config), iwf0::ABOUT;
    /// A tuning-free learner for fading, noise and rounding.
    "mxl0-robust" => Mxl0Robust(robust::RobustConfig), robust::ABOUT;
    /// A tuning-free learner that remembers every rate, and follows a channel that moves slowly.
    "mxl0-track" => Mxl0Track(track::TrackConfig), track::ABOUT;
    /// The classical tracker from one bit.
    "sign-gradient" => SignGradient(sign_gradient::SignGradientConfig), sign_gradient::ABOUT;
    /// A learner of your own, in Rust, in Python, or as a program.
    "custom" => Custom(custom::config::CustomConfig), custom::config::ABOUT;
}

/// A method on its link.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Algorithm {
    #[serde(flatten)]
    pub keys: MethodKeys,
    /// Its own feedback link, which overrides that of the manifest or the claim key by key.
    #[serde(default, skip_serializing_if = "LinkConfig::is_left_out")]
    pub link: LinkConfig,
}

impl From<MethodKeys> for Algorithm {
    fn from(keys: MethodKeys) -> Self {
        Self { keys, link: LinkConfig::default() }
    }
}

impl std::ops::Deref for Algorithm {
    type Target = MethodKeys;

    fn deref(&self) -> &MethodKeys {
        &self.keys
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}
