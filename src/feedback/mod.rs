//! What the base station measures for a method, and the link that carries it to the users.

pub(crate) mod nr_precoders;
pub(crate) mod observation;
pub(crate) mod pilots;
