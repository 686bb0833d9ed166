//! Physical quantities, each its own type, so that a length cannot be passed for a force.
//!
//! Each is stored, and printed, as its bare number.

pub const MM_PER_INCH: f64 = 25.4;

pub const NEWTONS_PER_KGF: f64 = 9.806_65;

/// Defines a quantity. Two of a kind add, subtract and divide; a plain number scales one.
macro_rules! quantity {
    ($(#[$attribute:meta])* $name:ident) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub f64);

        #[allow(dead_code, reason = "not every quantity needs every operation")]
        impl $name {
            pub const ZERO: Self = Self(0.0);

            pub fn abs(self) -> Self {
                Self(self.0.abs())
            }

            pub fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }

            pub fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }

            pub fn rounded(self, decimals: i32) -> Self {
                Self($crate::base::input::rounded(self.0, decimals))
            }
        }

        impl std::ops::Add for $name {
            type Output = Self;

            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl std::ops::Sub for $name {
            type Output = Self;

            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl std::ops::AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl std::ops::SubAssign for $name {
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }

        impl std::ops::Neg for $name {
            type Output = Self;

            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl std::ops::Mul<f64> for $name {
            type Output = Self;

            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl std::ops::Div<f64> for $name {
            type Output = Self;

            fn div(self, divisor: f64) -> Self {
                Self(self.0 / divisor)
            }
        }

        impl std::ops::Div for $name {
            type Output = f64;

            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }

        impl std::iter::Sum for $name {
            fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
                Self(parts.map(|part| part.0).sum())
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(formatter)
            }
        }

        impl From<$name> for $crate::base::tabular::Cell {
            fn from(quantity: $name) -> Self {
                quantity.0.into()
            }
        }
    };
}

quantity!(
    /// A length or a position.
    Millimetres
);
quantity!(
    /// An area.
    SquareMillimetres
);
quantity!(
    /// A force.
    Newtons
);
quantity!(
    /// A stress or a modulus.
    Megapascals
);
quantity!(
    /// A speed of turning, in revolutions a minute.
    Rpm
);
quantity!(
    /// A feed rate.
    MillimetresPerMinute
);
quantity!(
    /// A time that is calculated with, or may be negative. Timers use `Duration`.
    Seconds
);

impl std::ops::Mul for Millimetres {
    type Output = SquareMillimetres;

    fn mul(self, other: Self) -> SquareMillimetres {
        SquareMillimetres(self.0 * other.0)
    }
}

impl std::ops::Div<SquareMillimetres> for Newtons {
    type Output = Megapascals;

    fn div(self, area: SquareMillimetres) -> Megapascals {
        Megapascals(self.0 / area.0)
    }
}

impl std::ops::Mul<SquareMillimetres> for Megapascals {
    type Output = Newtons;

    fn mul(self, area: SquareMillimetres) -> Newtons {
        Newtons(self.0 * area.0)
    }
}
