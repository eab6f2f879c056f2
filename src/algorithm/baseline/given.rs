//! A method that learns nothing. It transmits the covariances that it is given.

use std::any::Any;

use crate::algorithm::{Built, Context, Method, Request};
use crate::error::Result;
use crate::feedback::{Message, Need};
use crate::linalg::{Blocks, Layout, Profile};

pub struct Given(Profile);

impl Given {
    pub fn uniform(context: &Context) -> Built {
        let layout = Layout::with_blocks(&context.antennas, Blocks::at_full_power(context.blocks.subbands));
        Built::Method(Box::new(Self(Profile::uniform(&layout))))
    }

    /// The covariances of a method that is known to be of this type.
    pub fn covariances_of(method: &mut dyn Method) -> &mut Profile {
        let method: &mut dyn Any = method;
        &mut method.downcast_mut::<Self>().expect("only `uniform` and `perfect-csi` are given covariances").0
    }
}

impl Method for Given {
    fn ask(&mut self) -> Result<Request> {
        Ok(Need::Nothing.into())
    }

    fn tell(&mut self, _: Option<&Message>) -> Result<()> {
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.0
    }
}
