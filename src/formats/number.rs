//! How one real number is stored.

use half::{bf16, f16};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Float,
    /// The upper half of a float32.
    BrainFloat,
    Signed,
    Unsigned,
}

#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub kind: Kind,
    /// 1, 2, 4 or 8 bytes.
    pub size: usize,
    pub big_endian: bool,
}

impl Number {
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> f64 {
        match (self.kind, self.size, self.big_endian, bytes.first_chunk(), bytes.first_chunk()) {
            (Kind::Float, 8, false, Some(&double), _) => f64::from_le_bytes(double),
            (Kind::Float, 4, false, _, Some(&single)) => f32::from_le_bytes(single).into(),
            _ => self.decode_any(bytes),
        }
    }

    fn decode_any(self, bytes: &[u8]) -> f64 {
        let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let bytes = bytes[..self.size].iter();
        let word = if self.big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) };
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (Kind::Unsigned, _) => word as f64,
            (Kind::Signed, _) => ((word << unused) as i64 >> unused) as f64,
            (Kind::BrainFloat, _) => bf16::from_bits(word as u16).into(),
            (Kind::Float, 8) => f64::from_bits(word),
            (Kind::Float, 4) => f32::from_bits(word as u32).into(),
            (Kind::Float, _) => f16::from_bits(word as u16).into(),
        }
    }

    pub fn name(self, complex: bool) -> String {
        let stem = match self.kind {
            Kind::Float if complex => return format!("complex{}", 16 * self.size),
            Kind::Float => "float",
            Kind::BrainFloat => "bfloat",
            Kind::Signed => "int",
            Kind::Unsigned => "uint",
        };
        format!("{}{stem}{}", if complex { "complex " } else { "" }, 8 * self.size)
    }
}

/// An unsigned word of four bytes.
pub fn word(bytes: &[u8], big_endian: bool) -> usize {
    Number { kind: Kind::Unsigned, size: 4, big_endian }.decode(bytes) as usize
}
