//! Eight numbers side by side, for the few kernels that gain from AVX-512.

use super::Complex64;
use super::lanes::{ComplexLanes, Isa, Lanes, Portable};

/// Eight numbers, which fill one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Octet(pub [Lanes; 2]);

/// An instruction set, as it works on octets.
pub trait OctetIsa: Isa {
    /// Whether there are 32 registers that each hold an octet, so that a kernel can work on larger tiles.
    const IS_WIDE: bool;

    /// An octet while it is worked on. A sum that is kept in this type stays in one register.
    type Register: Copy + From<Octet> + Into<Octet>;

    fn splat(self, value: f64) -> Self::Register;
    /// `c + a·b`
    fn wide_mul_add(self, a: Self::Register, b: Self::Register, c: Self::Register) -> Self::Register;
    /// `c − a·b`
    fn wide_neg_mul_add(self, a: Self::Register, b: Self::Register, c: Self::Register) -> Self::Register;
}

/// An instruction set that works on an octet half by half.
pub trait InHalves: Isa {
    /// Only a test sets this, to run the large tiles on any processor.
    const TAKES_LARGE_TILES: bool = false;
}

impl InHalves for Portable {}

#[cfg(target_arch = "x86_64")]
impl InHalves for pulp::x86::V3 {}

impl<I: InHalves> OctetIsa for I {
    const IS_WIDE: bool = I::TAKES_LARGE_TILES;

    type Register = Octet;

    #[inline(always)]
    fn splat(self, value: f64) -> Octet {
        Octet([Lanes::splat(value); 2])
    }

    #[inline(always)]
    fn wide_mul_add(self, a: Octet, b: Octet, c: Octet) -> Octet {
        Octet([self.mul_add(a.0[0], b.0[0], c.0[0]), self.mul_add(a.0[1], b.0[1], c.0[1])])
    }

    #[inline(always)]
    fn wide_neg_mul_add(self, a: Octet, b: Octet, c: Octet) -> Octet {
        Octet([self.neg_mul_add(a.0[0], b.0[0], c.0[0]), self.neg_mul_add(a.0[1], b.0[1], c.0[1])])
    }
}

/// Eight complex numbers in registers, real and imaginary parts apart.
#[derive(Clone, Copy)]
pub struct ComplexOctet<I: OctetIsa> {
    pub re: I::Register,
    pub im: I::Register,
}

impl<I: OctetIsa> ComplexOctet<I> {
    #[inline(always)]
    pub fn zero(isa: I) -> Self {
        Self { re: isa.splat(0.0), im: isa.splat(0.0) }
    }

    #[inline(always)]
    pub fn join(first: ComplexLanes, second: ComplexLanes) -> Self {
        Self { re: Octet([first.re, second.re]).into(), im: Octet([first.im, second.im]).into() }
    }

    #[inline(always)]
    pub fn halves(self) -> [ComplexLanes; 2] {
        let Octet(re) = self.re.into();
        let Octet(im) = self.im.into();
        [ComplexLanes { re: re[0], im: im[0] }, ComplexLanes { re: re[1], im: im[1] }]
    }

    /// `self + a·b`, for one number b. It rounds exactly as [`ComplexLanes::plus_product`] does.
    #[inline(always)]
    pub fn plus_product(self, isa: I, a: Self, b: Complex64) -> Self {
        let re = isa.splat(b.re);
        let im = isa.splat(b.im);
        Self {
            re: isa.wide_neg_mul_add(a.im, im, isa.wide_mul_add(a.re, re, self.re)),
            im: isa.wide_mul_add(a.im, re, isa.wide_mul_add(a.re, im, self.im)),
        }
    }
}

#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
mod avx512 {
    use std::arch::x86_64::__m512d;

    use pulp::x86::V4;

    use super::{Isa, Lanes, Octet, OctetIsa};

    impl Isa for V4 {
        #[inline(always)]
        fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
            Isa::mul_add(*self, a, b, c)
        }

        #[inline(always)]
        fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
            Isa::neg_mul_add(*self, a, b, c)
        }
    }

    impl OctetIsa for V4 {
        const IS_WIDE: bool = true;

        type Register = __m512d;

        #[inline(always)]
        fn splat(self, value: f64) -> __m512d {
            self.avx512f._mm512_set1_pd(value)
        }

        #[inline(always)]
        fn wide_mul_add(self, a: __m512d, b: __m512d, c: __m512d) -> __m512d {
            self.avx512f._mm512_fmadd_pd(a, b, c)
        }

        #[inline(always)]
        fn wide_neg_mul_add(self, a: __m512d, b: __m512d, c: __m512d) -> __m512d {
            self.avx512f._mm512_fnmadd_pd(a, b, c)
        }
    }

    impl From<Octet> for __m512d {
        #[inline(always)]
        fn from(Octet([first, second]): Octet) -> Self {
            pulp::cast([first.0, second.0])
        }
    }

    impl From<__m512d> for Octet {
        #[inline(always)]
        fn from(register: __m512d) -> Self {
            let [first, second] = pulp::cast(register);
            Self([Lanes(first), Lanes(second)])
        }
    }
}
