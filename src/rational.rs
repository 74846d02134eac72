//! Exact rationals that stay in machine words until they outgrow them.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_rational::{BigRational, Rational64};
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub, Signed, ToPrimitive};

/// An exact rational number. Arithmetic never overflows.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// Each number has one representation, so the derived equality is numeric equality.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// In lowest terms, with a positive denominator. The numerator is never `i64::MIN`.
    Small(i64, i64),
    Big(Box<BigRational>),
}

impl Rational {
    pub const ZERO: Self = Self(Repr::Small(0, 1));
    pub const ONE: Self = Self(Repr::Small(1, 1));

    /// Reads `12`, `-7/2`, `0.25` or `1e-9`, exactly as written.
    pub fn parse(text: &str) -> Option<Self> {
        const LARGEST_EXPONENT: u32 = 1000;
        if let Some((numerator, denominator)) = text.split_once('/') {
            let denominator = Self::parse(denominator).filter(|d| !d.is_zero())?;
            return Some(&Self::parse(numerator)? / &denominator);
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        let exponent: i32 = exponent.parse().ok()?;
        if exponent.unsigned_abs() > LARGEST_EXPONENT {
            return None;
        }
        let scale = BigRational::from(BigInt::from(10)).pow(exponent - fraction.len() as i32);
        Some((scale * digits).into())
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => *numerator > 0,
            Repr::Big(big) => big.is_positive(),
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        !self.is_zero() && !self.is_positive()
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The largest number of which both are whole multiples; zero only if both are.
    pub fn gcd(&self, other: &Self) -> Self {
        let (mut larger, mut smaller) = (self.abs(), other.abs());
        while !smaller.is_zero() {
            let remainder = match (&larger.0, &smaller.0) {
                (&Repr::Small(a, 1), &Repr::Small(b, 1)) => Self::from(a % b),
                _ if larger == smaller => Self::ZERO,
                _ => (larger.to_big() % smaller.to_big()).into(),
            };
            (larger, smaller) = (smaller, remainder);
        }
        larger
    }

    /// Roughly how many times longer arithmetic takes on this number than on a small integer.
    /// The time goes to finding common divisors, a bit at a time.
    pub fn effort(&self) -> usize {
        match &self.0 {
            Repr::Small(_, 1) => 1,
            Repr::Small(_, denominator) => 3 + denominator.ilog2() as usize / 4,
            Repr::Big(big) => 4 * (big.numer().bits() + big.denom().bits()) as usize,
        }
    }

    pub fn pow(&self, exponent: u32) -> Self {
        self.to_big().pow(exponent as i32).into()
    }

    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(numerator, denominator) => *numerator as f64 / *denominator as f64,
            Repr::Big(big) => big.to_f64().unwrap_or(f64::NAN),
        }
    }

    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(n, d) => BigRational::new_raw((*n).into(), (*d).into()),
            Repr::Big(big) => (**big).clone(),
        }
    }

    #[inline]
    fn combine(
        &self,
        other: &Self,
        whole: impl Fn(i64, i64) -> Option<i64>,
        small: impl Fn(&Rational64, &Rational64) -> Option<Rational64>,
        big: impl Fn(BigRational, BigRational) -> BigRational,
    ) -> Self {
        if let (&Repr::Small(a, b), &Repr::Small(c, d)) = (&self.0, &other.0) {
            let whole = if b == 1 && d == 1 { whole(a, c) } else { None };
            let result = whole.map(|n| (n, 1)).or_else(|| {
                small(&Rational64::new_raw(a, b), &Rational64::new_raw(c, d)).map(Into::into)
            });
            if let Some((numerator, denominator)) = result.filter(|(n, _)| *n != i64::MIN) {
                return Self(Repr::Small(numerator, denominator));
            }
        }
        big(self.to_big(), other.to_big()).into()
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        match value {
            i64::MIN => BigRational::from(BigInt::from(value)).into(),
            _ => Self(Repr::Small(value, 1)),
        }
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(n), Some(d)) if n != i64::MIN => Self(Repr::Small(n, d)),
            _ => Self(Repr::Big(Box::new(value))),
        }
    }
}

macro_rules! arithmetic {
    ($trait:ident, $method:ident, $whole:expr, $small:ident) => {
        impl $trait for &Rational {
            type Output = Rational;
            #[inline]
            fn $method(self, other: Self) -> Rational {
                self.combine(other, $whole, Rational64::$small, BigRational::$method)
            }
        }
    };
}

arithmetic!(Add, add, i64::checked_add, checked_add);
arithmetic!(Sub, sub, i64::checked_sub, checked_sub);
arithmetic!(Mul, mul, i64::checked_mul, checked_mul);
arithmetic!(Div, div, |a: i64, b: i64| (b.abs() == 1).then(|| a * b), checked_div);

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        match &self.0 {
            Repr::Small(numerator, denominator) => Rational(Repr::Small(-numerator, *denominator)),
            Repr::Big(big) => (-&**big).into(),
        }
    }
}

impl AddAssign<&Rational> for Rational {
    fn add_assign(&mut self, other: &Rational) {
        *self = &*self + other;
    }
}

impl Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |total, term| &total + &term)
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (&Repr::Small(a, b), &Repr::Small(c, d)) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_big().fmt(f)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::Rational;

    #[test]
    fn decimals_are_read_exactly() {
        let shown = |text| Rational::parse(text).map(|q| q.to_string());
        assert_eq!(shown("0.000000001").unwrap(), "1/1000000000");
        assert_eq!(shown("-2.5e2").unwrap(), "-250");
        assert_eq!(shown("4.").unwrap(), "4");
        assert_eq!(shown("14/4").unwrap(), "7/2");
        assert_eq!([shown("1/0"), shown("1.-2"), shown("")], [None, None, None]);
    }

    #[test]
    fn fractions_have_a_common_divisor() {
        let gcd = |a, b| Rational::parse(a).unwrap().gcd(&Rational::parse(b).unwrap()).to_string();
        assert_eq!([gcd("-12", "18"), gcd("3/4", "1/6"), gcd("0", "-5")], ["6", "1/12", "5"]);
    }

    #[test]
    fn arithmetic_leaves_machine_words_and_comes_back() {
        let large = Rational::from(i64::MAX);
        let square = &large * &large;
        assert!(square > large);
        assert_eq!(&square / &large, large);
        assert_eq!(&(&-&large - &Rational::ONE) + &Rational::ONE, -&large);
    }
}
