//! A parsed formula and its value.
//!
//! Conditions are numbers: 1 is true and 0 is false. A NaN passes through comparisons, `min` and
//! `max`, so that a mistake shows in the result rather than choosing a branch.

pub const VARIABLES: [&str; 7] = ["x", "y", "z", "vx", "vy", "vz", "t"];
pub const TIME: usize = 6;

/// A function with its name, by which it is compared.
#[derive(Clone, Copy, Debug)]
pub struct Named<F>(pub &'static str, pub F);

impl<F> PartialEq for Named<F> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

pub type Unary = Named<fn(f64) -> f64>;
pub type Binary = Named<fn(f64, f64) -> f64>;

pub const NEGATE: Unary = Named("-", |a| -a);
pub const NOT: Unary = Named("not", |a| truth(a == 0.0, a, a));
/// Squares are most of the powers in a Maxwellian, and `powf` is slow.
pub const POWER: Binary = Named("pow", |a, b| if b == 2.0 { a * a } else { a.powf(b) });

pub const UNARY_FUNCTIONS: &[Unary] = &[
    Named("sin", f64::sin),
    Named("cos", f64::cos),
    Named("tan", f64::tan),
    Named("asin", f64::asin),
    Named("acos", f64::acos),
    Named("atan", f64::atan),
    Named("sinh", f64::sinh),
    Named("cosh", f64::cosh),
    Named("tanh", f64::tanh),
    Named("exp", f64::exp),
    Named("log", f64::ln),
    Named("log10", f64::log10),
    Named("log2", f64::log2),
    Named("sqrt", f64::sqrt),
    Named("cbrt", f64::cbrt),
    Named("abs", f64::abs),
    Named("sign", |a| if a == 0.0 { 0.0 } else { a.signum() }),
    Named("floor", f64::floor),
    Named("ceil", f64::ceil),
    Named("round", f64::round),
    Named("erf", libm::erf),
    Named("erfc", libm::erfc),
];

pub const BINARY_FUNCTIONS: &[Binary] = &[
    Named("min", |a, b| if a < b || a.is_nan() { a } else { b }),
    Named("max", |a, b| if a > b || a.is_nan() { a } else { b }),
    Named("mod", |a, b| a - b * (a / b).floor()),
    Named("atan2", f64::atan2),
    Named("hypot", f64::hypot),
    POWER,
];

pub const COMPARISONS: &[Binary] = &[
    Named("<", |a, b| truth(a < b, a, b)),
    Named("<=", |a, b| truth(a <= b, a, b)),
    Named(">", |a, b| truth(a > b, a, b)),
    Named(">=", |a, b| truth(a >= b, a, b)),
    Named("==", |a, b| truth(a == b, a, b)),
    Named("!=", |a, b| truth(a != b, a, b)),
];
pub const SUMS: &[Binary] = &[Named("+", |a, b| a + b), Named("-", |a, b| a - b)];
pub const PRODUCTS: &[Binary] = &[Named("*", |a, b| a * b), Named("/", |a, b| a / b)];

fn truth(holds: bool, a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { f64::from(holds) }
}

#[derive(Debug, PartialEq)]
pub enum Expression {
    Constant(f64),
    /// An index into `VARIABLES`.
    Variable(usize),
    Unary(Unary, Box<Self>),
    Binary(Binary, Box<[Self; 2]>),
    /// A condition and two branches, of which only one is evaluated.
    If(Box<[Self; 3]>),
}

impl Expression {
    pub fn unary(function: Unary, operand: Self) -> Self {
        match operand {
            Self::Constant(a) => Self::Constant(function.1(a)),
            _ => Self::Unary(function, Box::new(operand)),
        }
    }

    pub fn binary(function: Binary, left: Self, right: Self) -> Self {
        match (&left, &right) {
            (Self::Constant(a), Self::Constant(b)) => Self::Constant(function.1(*a, *b)),
            _ => Self::Binary(function, Box::new([left, right])),
        }
    }

    pub fn branch(condition: Self, then: Self, otherwise: Self) -> Self {
        match condition {
            Self::Constant(value) if value.is_nan() => condition,
            Self::Constant(0.0) => otherwise,
            Self::Constant(_) => then,
            _ => Self::If(Box::new([condition, then, otherwise])),
        }
    }

    /// 1 where this is not zero, and 0 where it is.
    pub fn into_truth(self) -> Self {
        Self::branch(self, Self::Constant(1.0), Self::Constant(0.0))
    }

    pub fn as_constant(&self) -> Option<f64> {
        match self {
            Self::Constant(value) => Some(*value),
            _ => None,
        }
    }

    pub fn reads(&self, variable: usize) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Variable(index) => *index == variable,
            Self::Unary(_, operand) => operand.reads(variable),
            Self::Binary(_, operands) => operands.iter().any(|operand| operand.reads(variable)),
            Self::If(parts) => parts.iter().any(|part| part.reads(variable)),
        }
    }

    /// The factor, 1 or -1, that its value takes when `variable` changes sign, where its form shows one.
    pub fn parity(&self, variable: usize) -> Option<f64> {
        let even = |parity: Option<f64>| parity.filter(|&parity| parity == 1.0);
        match self {
            Self::Constant(_) => Some(1.0),
            Self::Variable(index) => Some(if *index == variable { -1.0 } else { 1.0 }),
            Self::Unary(Named(name, _), operand) => match (*name, operand.parity(variable)) {
                ("abs" | "cos" | "cosh", parity) => parity.map(f64::abs),
                ("-" | "sin" | "tan" | "sinh" | "tanh" | "atan" | "sign" | "erf", parity) => parity,
                (_, parity) => even(parity),
            },
            Self::Binary(Named(name, _), operands) => {
                let (a, b) = (operands[0].parity(variable)?, operands[1].parity(variable)?);
                match (*name, operands[1].as_constant()) {
                    ("*" | "/", _) => Some(a * b),
                    ("+" | "-", _) => (a == b).then_some(a),
                    ("hypot", _) => Some(1.0),
                    ("pow", Some(power)) if power.fract() == 0.0 => Some(a.powf(power)),
                    _ => even(Some(a.min(b))),
                }
            }
            Self::If(parts) => even(parts[0].parity(variable))
                .and(parts[1].parity(variable))
                .filter(|&then| Some(then) == parts[2].parity(variable)),
        }
    }

    pub fn evaluate(&self, variables: &[f64; 7]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(index) => variables[*index],
            Self::Unary(function, operand) => function.1(operand.evaluate(variables)),
            Self::Binary(function, operands) => {
                function.1(operands[0].evaluate(variables), operands[1].evaluate(variables))
            }
            Self::If(parts) => match parts[0].evaluate(variables) {
                condition if condition.is_nan() => condition,
                0.0 => parts[2].evaluate(variables),
                _ => parts[1].evaluate(variables),
            },
        }
    }
}
