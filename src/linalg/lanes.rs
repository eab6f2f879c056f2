//! Four numbers side by side, and the choice of instruction set at run time.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use num_complex::Complex64;

pub const WIDTH: usize = 4;

/// The width is the same on every processor, so data layouts are too.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub struct Lanes(pub [f64; WIDTH]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    pub fn from_fn(lane: impl Fn(usize) -> f64) -> Self {
        Self([lane(0), lane(1), lane(2), lane(3)])
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.0.iter().fold(0, |bits, value| bits | value.to_bits()) == 0
    }

    /// `self` is a mask: `yes` where it is not zero, and `no` elsewhere.
    #[inline(always)]
    pub fn select(self, yes: Self, no: Self) -> Self {
        Self::from_fn(|lane| if self.0[lane] != 0.0 { yes.0[lane] } else { no.0[lane] })
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::from_fn(|lane| if other.0[lane] < self.0[lane] { other.0[lane] } else { self.0[lane] })
    }

    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::from_fn(|lane| if other.0[lane] > self.0[lane] { other.0[lane] } else { self.0[lane] })
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.map(f64::abs))
    }

    /// 1 where it is less than the other, and else 0.
    #[inline(always)]
    pub fn below(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::from_fn(|lane| f64::from(self.0[lane] < other.0[lane]))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[2]) + (self.0[1] + self.0[3])
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        Self::splat(1.0) / self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self::from_fn(|lane| self.0[lane].sqrt())
    }
}

macro_rules! lanewise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|lane| self.0[lane].$method(other.0[lane]))
            }
        }

        impl $operator<f64> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(other))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::splat(value)
    }
}

impl Neg for Lanes {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::from_fn(|lane| -self.0[lane])
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Four complex numbers, real and imaginary parts apart.
#[derive(Clone, Copy, Debug, Default)]
pub struct ComplexLanes {
    pub re: Lanes,
    pub im: Lanes,
}

impl ComplexLanes {
    #[inline(always)]
    pub fn splat(re: f64, im: f64) -> Self {
        Self { re: Lanes::splat(re), im: Lanes::splat(im) }
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    #[inline(always)]
    pub fn scale(self, factor: Lanes) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re.0[lane], self.im.0[lane])
    }

    /// One lane in all four.
    #[inline(always)]
    pub fn broadcast(&self, lane: usize) -> Self {
        Self::splat(self.re.0[lane], self.im.0[lane])
    }

    /// `self + conj(a)·b`
    #[inline(always)]
    pub fn plus_conjugate_product(self, isa: impl Isa, a: Self, b: Self) -> Self {
        Self {
            re: isa.mul_add(a.im, b.im, isa.mul_add(a.re, b.re, self.re)),
            im: isa.neg_mul_add(a.im, b.re, isa.mul_add(a.re, b.im, self.im)),
        }
    }

    /// `self + a·b`
    #[inline(always)]
    pub fn plus_product(self, isa: impl Isa, a: Self, b: Self) -> Self {
        Self {
            re: isa.neg_mul_add(a.im, b.im, isa.mul_add(a.re, b.re, self.re)),
            im: isa.mul_add(a.im, b.re, isa.mul_add(a.re, b.im, self.im)),
        }
    }
}

/// Multiplies each value by its own factor.
#[inline(always)]
pub fn turn_all(isa: impl Isa, values: &mut [ComplexLanes], turns: &[ComplexLanes]) {
    for (value, &turn) in values.iter_mut().zip(turns) {
        *value = ComplexLanes::default().plus_product(isa, *value, turn);
    }
}

/// An instruction set: what differs between them is whether a product and a sum can be fused.
pub trait Isa: Copy {
    /// `c + a·b`
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes;
    /// `c − a·b`
    fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes;
}

/// What every processor of the target has.
#[derive(Clone, Copy)]
pub struct Portable;

/// Elsewhere, a fused product and sum would be a slow call to a library.
const ALWAYS_FUSES: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

impl Isa for Portable {
    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        if ALWAYS_FUSES { Lanes::from_fn(|lane| a.0[lane].mul_add(b.0[lane], c.0[lane])) } else { c + a * b }
    }

    #[inline(always)]
    fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        if ALWAYS_FUSES { self.mul_add(-a, b, c) } else { c - a * b }
    }
}

#[cfg(target_arch = "x86_64")]
impl Isa for pulp::x86::V3 {
    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        Lanes(pulp::cast(self.mul_add_f64x4(pulp::cast(a.0), pulp::cast(b.0), pulp::cast(c.0))))
    }

    #[inline(always)]
    fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        Lanes(pulp::cast(self.negate_mul_add_f64x4(pulp::cast(a.0), pulp::cast(b.0), pulp::cast(c.0))))
    }
}

/// AVX-512, if both the build and the processor have it.
#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
#[inline(always)]
pub fn avx512() -> Option<pulp::x86::V4> {
    pulp::x86::V4::try_new()
}

#[cfg(not(all(target_arch = "x86_64", feature = "avx512")))]
pub fn avx512() -> Option<std::convert::Infallible> {
    None
}

/// Makes a closure `FnOnce` only. Any other is called through a shim that is not inlined, and loses the instruction set.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn once<T, F: FnOnce() -> T>(closure: F) -> F {
    closure
}

/// Few x86 processors need the portable code, so there it is compiled once, and not again into each caller.
#[cfg_attr(target_arch = "x86_64", inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline(always))]
pub fn portably<T>(kernel: impl FnOnce(Portable) -> T) -> T {
    kernel(Portable)
}

/// Compiles the body for each instruction set and runs the best one that the processor has.
/// Only what is inlined into the body gains, hence the `#[inline(always)]` on kernels.
///
/// AVX-512 is among them only after the word `wide`, which is for kernels that work on [octets](super::octet).
macro_rules! vectorized {
    (wide, |$isa:ident| $body:expr) => {
        match $crate::linalg::lanes::avx512() {
            #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
            Some($isa) => $isa.vectorize($crate::linalg::lanes::once(
                #[inline(always)]
                || $body,
            )),
            _ => $crate::linalg::vectorized!(|$isa| $body),
        }
    };
    (|$isa:ident| $body:expr) => {
        'done: {
            #[cfg(target_arch = "x86_64")]
            if let Some($isa) = pulp::x86::V3::try_new() {
                break 'done $isa.vectorize($crate::linalg::lanes::once(
                    #[inline(always)]
                    || $body,
                ));
            }
            $crate::linalg::lanes::portably(
                #[inline(always)]
                |$isa| $body,
            )
        }
    };
}

/// Compiles the body once for each common matrix size, so that its loops unroll, and once for any other.
macro_rules! unrolled {
    ($size:ident in [$($common:literal),*] => $body:expr) => {
        match $size {
            $($common => {
                let $size: usize = $common;
                $body
            })*
            _ => $body,
        }
    };
}

pub(crate) use {unrolled, vectorized};

/// The instruction set in use, for the record of a run.
pub fn instruction_set() -> &'static str {
    if avx512().is_some() {
        return "avx512";
    }
    #[cfg(target_arch = "x86_64")]
    if pulp::x86::V3::try_new().is_some() {
        return "avx2+fma";
    }
    "portable"
}
