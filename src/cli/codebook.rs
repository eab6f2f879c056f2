//! `mxl codebook`.

use super::{Success, print};
use crate::error::Result;
use crate::feedback::nr_precoders::{Coherence, precoders};

pub fn list() -> Result<Success> {
    print("ports,rank,tpmi,port,layer,real,imaginary")?;
    for ports in [2, 4] {
        for of_one_rank in precoders(ports, Coherence::Full).chunk_by(|a, b| a.ncols() == b.ncols()) {
            for (tpmi, precoder) in of_one_rank.iter().enumerate() {
                let rank = precoder.ncols();
                for (index, entry) in precoder.iter().enumerate() {
                    print(format!(
                        "{ports},{rank},{tpmi},{},{},{},{}",
                        index % ports,
                        index / ports,
                        entry.re,
                        entry.im
                    ))?;
                }
            }
        }
    }
    Ok(true)
}
