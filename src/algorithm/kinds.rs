//! Every method, declared once: its name, its keys, its look in figures, and why it may end below the uniform rate.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Activation;
use super::adaptive::auto::AutoConfig;
use super::adaptive::iwf0::Iwf0Config;
use super::adaptive::robust::RobustConfig;
use super::baseline::codebook::CodebookConfig;
use super::baseline::iwmmse::IwmmseConfig;
use super::baseline::uniform::UniformConfig;
use super::baseline::waterfilling::{IwfConfig, SwfConfig};
use super::config::Recipe;
use super::custom::guarded::CustomConfig;
use super::paper::mxl::MxlConfig;
use super::paper::mxl0::Rule;
use super::paper::mxl0_config::{AtRandom, InTurn, OneShot, Together, Zeroth, ZerothKeys};
use super::tuning::{SearchConfig, TableRow, Tuning};
use crate::error::{Result, bad, require};
use crate::network::shape::Shape;

/// What is known of a method apart from any run.
#[derive(Clone, Copy)]
pub struct About {
    /// What the method is, for a reader of the report who knows none of our pages.
    pub full_name: &'static str,
    /// As 0xRRGGBB, from Okabe and Ito's or Paul Tol's sets for colour-blind readers.
    pub colour: u32,
    pub dash: Stroke,
    /// The likely cause if a run ends below the uniform rate.
    pub hint: &'static str,
}

/// Dashes tell curves apart in grey too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stroke {
    Solid,
    Dashed,
    Dotted,
    DashDot,
    Long,
    DashDotDot,
}

macro_rules! kinds {
    ($($(#[$doc:meta])* $name:literal => $variant:ident($keys:ty), $about:expr;)*) => {
        #[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
        #[serde(tag = "kind")]
        pub enum Algorithm {
            $($(#[$doc])* #[serde(rename = $name)] $variant($keys),)*
        }

        /// A method without its keys.
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        pub enum Kind {
            $(#[serde(rename = $name)] $variant,)*
        }

        impl Algorithm {
            pub fn kind(&self) -> Kind {
                match self {
                    $(Self::$variant(_) => Kind::$variant,)*
                }
            }

            pub fn recipe(&self) -> &dyn Recipe {
                match self {
                    $(Self::$variant(keys) => keys,)*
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

const PILOTS: &str = "too few or too noisy pilots, users overshooting together, or a channel that outruns its feedback";
const RATIO: &str =
    "γ/δ (step over radius) is too large, or probing at the radius δ costs more than the run has gained";
const EXPLORING: &str =
    "exploring costs more than there is to gain, as under noise or fading on a channel where uniform is nearly optimal";

const INEXACT: &str = "noise, rounding or motion spoils its probes; mxl0-robust is made for those";
const DROWNED: &str =
    "the disturbance is large beside what there is to gain, or the run is too short to average it out";

kinds! {
    /// Equal power on all antennas, with no feedback.
    "uniform" => Uniform(UniformConfig), About {
        full_name: "uniform power. Each user spreads its power evenly over its antennas, and needs no feedback",
        colour: 0x777777,
        dash: Stroke::Dotted,
        hint: "rounding, at an extreme SNR",
    };
    /// The 5G NR uplink codebook.
    "codebook" => Codebook(CodebookConfig), About {
        full_name: "the 5G NR uplink codebook. The base station sounds the channel, and tells each user one precoder \
                    of a fixed list. The sounding is free and exact here, which favours the codebook",
        colour: 0xcc3311,
        dash: Stroke::Dashed,
        hint: "the channel moves too far between soundings, or `coherence` leaves antennas off",
    };
    /// Iterative water-filling: one user a frame.
    "iwf" => Iwf(IwfConfig), About {
        full_name: "iterative water-filling (IWF). One user a frame is told its effective channel, and takes its best \
                    covariance",
        colour: 0xe69f00,
        dash: Stroke::Solid,
        hint: PILOTS,
    };
    /// Simultaneous water-filling: all users in every frame.
    "swf" => Swf(SwfConfig), About {
        full_name: "simultaneous water-filling (SWF). In every frame all users are told their effective channels, and \
                    take their best covariances at once",
        colour: 0x56b4e9,
        dash: Stroke::Dashed,
        hint: PILOTS,
    };
    /// Iterative weighted MMSE.
    "iwmmse" => Iwmmse(IwmmseConfig), About {
        full_name: "iterative weighted minimum mean square error (IW-MMSE). Each user updates its precoder from a \
                    matrix that is fed back",
        colour: 0x999933,
        dash: Stroke::DashDotDot,
        hint: "rounding at an extreme SNR, or a channel that outruns its feedback",
    };
    /// Matrix exponential learning from gradients.
    "mxl" => Mxl(MxlConfig), About {
        full_name: "matrix exponential learning (MXL). In every frame each user is told the gradient of the sum rate",
        colour: 0x009e73,
        dash: Stroke::Long,
        hint: "the step is too large",
    };
    /// The paper's Algorithm 1: one-shot gradient estimates.
    "mxl0" => Mxl0(ZerothKeys<OneShot>), About {
        full_name: "matrix exponential learning from one number a frame (MXL0). Each user perturbs its covariance at \
                    random, and estimates the gradient from the rate",
        colour: 0xcc79a7,
        dash: Stroke::Dashed,
        hint: RATIO,
    };
    /// Algorithm 2: the previous observation is the offset.
    "mxl0+" => Mxl0Plus(ZerothKeys<Together>), About {
        full_name: "matrix exponential learning from one number a frame, less the previous rate (MXL0+). Each user \
                    perturbs its covariance at random, and estimates the gradient from the change in the rate",
        colour: 0x0072b2,
        dash: Stroke::Solid,
        hint: RATIO,
    };
    /// Algorithm 3: a random set of users updates.
    "amxl0+" => Amxl0Plus(ZerothKeys<AtRandom>), About {
        full_name: "asynchronous matrix exponential learning from one number a frame (AMXL0+). In each frame a random \
                    set of users learns from the change in the rate",
        colour: 0x882255,
        dash: Stroke::Dotted,
        hint: RATIO,
    };
    /// Algorithm 3 with exactly one user a frame.
    "ucd-mxl0+" => UcdMxl0Plus(ZerothKeys<InTurn>), About {
        full_name: "matrix exponential learning by uniform coordinate descent (UCD-MXL0+). In each frame one random \
                    user learns from the change in the rate",
        colour: 0xd55e00,
        dash: Stroke::DashDot,
        hint: RATIO,
    };
    /// Our own scalar learner, with nothing to tune.
    "mxl0-auto" => Mxl0Auto(AutoConfig), About {
        full_name: "a tuning-free learner from one number a frame, which sets its own step. It is made for a channel \
                    that stands still",
        colour: 0x000000,
        dash: Stroke::Solid,
        hint: EXPLORING,
    };
    /// Our own water-filling from rates alone: the fewest frames, where the rates are exact.
    "iwf0" => Iwf0(Iwf0Config), About {
        full_name: "water-filling from rates alone, a tuning-free learner. Users take turns to probe their channel \
                    with one number a frame, which must be exact",
        colour: 0x44aa99,
        dash: Stroke::DashDot,
        hint: INEXACT,
    };
    /// Our own scalar learner for fading, noise and rounding, with nothing to tune.
    "mxl0-robust" => Mxl0Robust(RobustConfig), About {
        full_name: "a tuning-free learner from one number a frame, which is made for fading, noise and rounded rates",
        colour: 0xaa4499,
        dash: Stroke::Long,
        hint: DROWNED,
    };
    /// A learner that the calling program has registered.
    "custom" => Custom(CustomConfig), About {
        full_name: "a learner from one number a frame that the author of this experiment has written",
        colour: 0x332288,
        dash: Stroke::DashDot,
        hint: "the learner's options do not suit this channel",
    };
}

impl std::fmt::Display for Kind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}

/// Works on the keys of one of the four scalar learners that the paper's theorems are about. None for any other method.
macro_rules! if_the_papers {
    ($algorithm:expr, |$keys:ident| $work:expr) => {
        match $algorithm {
            Algorithm::Mxl0($keys) => Some($work),
            Algorithm::Mxl0Plus($keys) => Some($work),
            Algorithm::Amxl0Plus($keys) => Some($work),
            Algorithm::UcdMxl0Plus($keys) => Some($work),
            _ => None,
        }
    };
}

impl Algorithm {
    /// What it is called where it has no label.
    pub fn name(&self) -> &str {
        self.custom_name().unwrap_or(self.kind().name())
    }

    pub fn custom_name(&self) -> Option<&str> {
        if let Self::Custom(keys) = self { Some(&keys.name) } else { None }
    }

    /// Refuses a channel on which it has no meaning.
    pub fn check_channel(&self, shape: &Shape) -> Result<()> {
        if let Some(objection) = self.recipe().objection_to_bands().filter(|_| shape.subcarriers > 1) {
            return Err(bad!("the channel has {} subcarriers; {objection}", shape.subcarriers));
        }
        require!(
            shape.is_static_narrowband() || self.table_row().is_none(),
            "tuning: the paper's tables assume a static, narrowband channel"
        );
        Ok(())
    }

    fn tuning(&self) -> Option<&Tuning> {
        match self {
            Self::Mxl(keys) => keys.tuning.as_ref(),
            Self::Custom(keys) => keys.tuning.as_ref(),
            _ => self.zeroth()?.tuning.as_ref(),
        }
    }

    /// The search that is to choose its keys, if it asks for one.
    pub fn search(&self) -> Option<SearchConfig> {
        self.tuning()?.search()
    }

    /// The row of the paper's tables that is to give its step and radius, if it asks for one.
    pub fn table_row(&self) -> Option<TableRow> {
        self.tuning()?.table_row()
    }

    pub fn activation(&self) -> Activation {
        self.recipe().scalar().map_or(Activation::All, |scalar| scalar.activation())
    }

    pub fn zeroth(&self) -> Option<&Zeroth> {
        if_the_papers!(self, |keys| &keys.zeroth)
    }

    pub fn zeroth_mut(&mut self) -> Option<&mut Zeroth> {
        if_the_papers!(self, |keys| &mut keys.zeroth)
    }

    /// None also while a `tuning` is still to be worked out.
    pub fn rule(&self, frames: u64) -> Option<Rule> {
        if_the_papers!(self, |keys| keys.rule(frames)?)
    }

    /// Whether every run on one network is the same, as with exact gradients.
    pub fn is_exact_mxl(&self) -> bool {
        matches!(self, Self::Mxl(MxlConfig { noise: 0.0, .. }))
    }
}
