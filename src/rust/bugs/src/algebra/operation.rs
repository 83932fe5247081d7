//! Operations on one or two numbers, with their derivatives.

use super::stream;
use distributions::{draw, special};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Unary {
    Abs,
    ArcCos,
    ArcCosh,
    ArcSin,
    ArcSinh,
    ArcTan,
    ArcTanh,
    Cos,
    Cosh,
    Exp,
    /// `exp(x) - 1 - x`
    ExpExcess,
    Floor,
    /// `x log(x) - x - lgamma(x)`: the peak of the log density of a gamma's logarithm, at shape `x`.
    GammaPeak,
    Ilogit,
    Log,
    LogGamma,
    LogOneMinusExp,
    LogOnePlus,
    LogPhi,
    Phi,
    Probit,
    Reciprocal,
    Round,
    /// The operand itself, kept from being merged into the sums that use it.
    Same,
    Sin,
    Sinh,
    Softplus,
    Sqrt,
    Square,
    Tan,
    Tanh,
    Trunc,
    /// A log density's term for a parameter that must not be negative: 0 or `-inf`.
    Guard,
    /// As `Guard`, for the edge of a support, where the density may drop to zero at a stroke.
    Wall,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Binary {
    /// Kept apart from linear nodes where rounding must follow the model's text.
    Add,
    Divide,
    Equal,
    Less,
    LessOrEqual,
    /// NaN counts as `-inf`: an invalid state has no weight in a sum over states.
    LogAddExp,
    Max,
    Min,
    Multiply,
    Power,
    /// A standard normal draw fixed by a key and a stream number.
    NormalNoise,
    /// A uniform draw fixed by a key and a stream number.
    UniformNoise,
}

/// Multiplication as BUGS has it: zero times anything, infinity included, is zero.
#[inline(always)]
pub fn times(a: f64, b: f64) -> f64 {
    if (a == 0.0) | (b == 0.0) { 0.0 } else { a * b }
}

#[inline(always)]
fn indicator(holds: bool) -> f64 {
    if holds { 1.0 } else { 0.0 }
}

#[inline(always)]
fn normal_log_density(x: f64) -> f64 {
    -0.5 * x * x - special::LN_SQRT_2PI
}

/// `exp(x) - 1 - x`, given `exp(x)`.
#[inline(always)]
pub fn exp_excess(x: f64, exp: f64) -> f64 {
    let series = x * x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0))));
    if x.abs() < 4e-3 {
        series
    } else {
        exp - 1.0 - x
    }
}

impl Unary {
    #[inline(always)]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Abs => x.abs(),
            Self::ArcCos => x.acos(),
            Self::ArcCosh => x.acosh(),
            Self::ArcSin => x.asin(),
            Self::ArcSinh => x.asinh(),
            Self::ArcTan => x.atan(),
            Self::ArcTanh => x.atanh(),
            Self::Cos => x.cos(),
            Self::Cosh => x.cosh(),
            Self::Exp => x.exp(),
            Self::ExpExcess => exp_excess(x, x.exp()),
            Self::Floor => x.floor(),
            Self::GammaPeak if x > 0.0 => special::ln_poisson_kernel(x, x) + x.ln(),
            Self::GammaPeak => f64::NAN,
            Self::Ilogit => special::ilogit(x),
            Self::Log => x.ln(),
            Self::LogGamma if x < 0.0 => f64::NAN,
            Self::LogGamma => special::ln_gamma(x),
            Self::LogOneMinusExp => special::ln_one_minus_exp(x),
            Self::LogOnePlus => x.ln_1p(),
            Self::LogPhi => special::ln_phi(x),
            Self::Phi => special::phi(x),
            Self::Probit => special::probit(x),
            Self::Reciprocal => 1.0 / x,
            Self::Round => x.round(),
            Self::Same => x,
            Self::Sin => x.sin(),
            Self::Sinh => x.sinh(),
            Self::Softplus => special::softplus(x),
            Self::Sqrt => x.sqrt(),
            Self::Square => x * x,
            Self::Tan => x.tan(),
            Self::Tanh => x.tanh(),
            Self::Trunc => x.trunc(),
            Self::Guard | Self::Wall if x >= 0.0 => 0.0,
            Self::Guard | Self::Wall => f64::NEG_INFINITY,
        }
    }

    /// The derivative at `x`, where the operation's value is `y`.
    #[inline(always)]
    pub fn slope(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Abs => 1f64.copysign(x),
            Self::ArcCos => -1.0 / (1.0 - x * x).sqrt(),
            Self::ArcCosh => 1.0 / (x * x - 1.0).sqrt(),
            Self::ArcSin => 1.0 / (1.0 - x * x).sqrt(),
            Self::ArcSinh => 1.0 / (x * x + 1.0).sqrt(),
            Self::ArcTan => 1.0 / (1.0 + x * x),
            Self::ArcTanh => 1.0 / (1.0 - x * x),
            Self::Cos => -x.sin(),
            Self::Cosh => x.sinh(),
            Self::Exp => y,
            Self::ExpExcess => y + x,
            Self::GammaPeak if x > 1e3 => (0.5 + 1.0 / (12.0 * x)) / x,
            Self::GammaPeak => x.ln() - special::digamma(x),
            Self::Ilogit => y * (1.0 - y),
            Self::Log => 1.0 / x,
            Self::LogGamma => special::digamma(x),
            Self::LogOnePlus => 1.0 / (1.0 + x),
            Self::LogOneMinusExp => -self.log_of_slope_size(x, y).exp(),
            Self::LogPhi | Self::Phi | Self::Softplus => self.log_of_slope_size(x, y).exp(),
            Self::Probit => (-normal_log_density(y)).exp(),
            Self::Reciprocal => -y * y,
            Self::Same => 1.0,
            Self::Sin => x.cos(),
            Self::Sinh => x.cosh(),
            Self::Sqrt => 0.5 / y,
            Self::Square => 2.0 * x,
            Self::Tan => 1.0 + y * y,
            Self::Tanh => 1.0 - y * y,
            Self::Floor | Self::Round | Self::Trunc | Self::Guard | Self::Wall => 0.0,
        }
    }

    /// For the operations whose derivative is an exponential, its exponent.
    #[inline(always)]
    pub fn log_of_slope_size(self, x: f64, y: f64) -> f64 {
        match self {
            Self::LogPhi => normal_log_density(x) - y,
            Self::Phi => normal_log_density(x),
            _ => x - y,
        }
    }

    /// Whether the value only ever changes in jumps.
    pub fn is_stepped(self) -> bool {
        matches!(
            self,
            Self::Floor | Self::Round | Self::Trunc | Self::Guard | Self::Wall
        )
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Divide => a / b,
            Self::Equal => indicator(a == b),
            Self::Less => indicator(a < b),
            Self::LessOrEqual => indicator(a <= b),
            Self::LogAddExp => a.max(b) + special::softplus(Self::negated_gap(a, b)),
            Self::Max => a.max(b),
            Self::Min => a.min(b),
            Self::Multiply => times(a, b),
            Self::Power => a.powf(b),
            Self::NormalNoise => draw::standard_normal(&mut stream(a, b)),
            Self::UniformNoise => draw::uniform(&mut stream(a, b)),
        }
    }

    /// `-|a - b|`, or `-inf` where that is NaN: `max` passes over a NaN operand.
    #[inline(always)]
    pub fn negated_gap(a: f64, b: f64) -> f64 {
        (-(a - b).abs()).max(f64::NEG_INFINITY)
    }

    /// The derivative by `a`, where the operation's value is `y`.
    #[inline(always)]
    pub fn first_slope(self, a: f64, b: f64, y: f64) -> f64 {
        match self {
            Self::Add => 1.0,
            Self::Divide => 1.0 / b,
            Self::LogAddExp => (a - y).exp().max(0.0),
            Self::Max | Self::Min => indicator(a == y),
            Self::Multiply => b,
            Self::Power => times(b, a.powf(b - 1.0)),
            _ => 0.0,
        }
    }

    /// The derivative by `b`, where the operation's value is `y`.
    #[inline(always)]
    pub fn second_slope(self, a: f64, b: f64, y: f64) -> f64 {
        match self {
            Self::Divide => -y / b,
            Self::Max | Self::Min => indicator(a != y),
            Self::Power => times(y, a.abs().ln()),
            _ => self.first_slope(b, a, y),
        }
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Equal | Self::Less | Self::LessOrEqual)
    }

    pub fn is_commutative(self) -> bool {
        use Binary::{Add, Equal, LogAddExp, Max, Min, Multiply};
        matches!(self, Add | Equal | LogAddExp | Max | Min | Multiply)
    }
}
