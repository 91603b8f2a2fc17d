//! Recursive descent, one method a level of precedence, from the loosest to the tightest.

use std::f64::consts::{E, PI};

use super::expression::{
    BINARY_FUNCTIONS, Binary, COMPARISONS, Expression, NEGATE, NOT, POWER, PRODUCTS, SUMS, TIME,
    UNARY_FUNCTIONS, VARIABLES,
};
use super::token::{self, Slip, Token};
use crate::keys::syntax::{DECIMAL_COMMA, has_decimal_comma};
use crate::text::{nearest, suggestion};

/// Keeps the recursion of parsing well inside a thread's stack.
pub(super) const MAX_NESTING: usize = 64;

/// How many of x, y, z and of vx, vy, vz a formula may use, and whether t.
#[derive(Clone, Copy)]
pub struct Scope {
    pub space: usize,
    pub velocity: usize,
    pub time: bool,
}

impl Scope {
    pub const CONSTANT: Self = Self { space: 0, velocity: 0, time: false };
    /// That of a formula in a relative `speed` alone, which takes the place of vx.
    pub const SPEED: Self = Self { space: 0, velocity: 1, time: false };
}

type Parsed = Result<Expression, Slip>;

pub fn parse(text: &str, scope: Scope) -> Parsed {
    let mut parser = Parser { text, tokens: token::split(text)?, position: 0, depth: 0, scope };
    let expression = parser.disjunction()?;
    parser.expect("")?;
    Ok(expression)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
    scope: Scope,
}

impl Parser<'_> {
    fn disjunction(&mut self) -> Parsed {
        let mut left = self.conjunction()?;
        while self.accept("or") {
            let right = self.conjunction()?.into_truth();
            left = Expression::branch(left, Expression::Constant(1.0), right);
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Parsed {
        let mut left = self.negation()?;
        while self.accept("and") {
            let right = self.negation()?.into_truth();
            left = Expression::branch(left, right, Expression::Constant(0.0));
        }
        Ok(left)
    }

    fn negation(&mut self) -> Parsed {
        if self.accept("not") {
            return Ok(Expression::unary(NOT, self.nested(Self::negation)?));
        }
        self.comparison()
    }

    fn comparison(&mut self) -> Parsed {
        let left = self.sum()?;
        let Some(operator) = self.accept_any(COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        if COMPARISONS.iter().any(|operator| operator.0 == self.next().word) {
            return Err(self.next().slip("comparisons do not chain: write a < x and x < b"));
        }
        Ok(Expression::binary(operator, left, right))
    }

    fn sum(&mut self) -> Parsed {
        self.chain(SUMS, Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain(PRODUCTS, Self::signed)
    }

    fn signed(&mut self) -> Parsed {
        if self.accept("-") {
            Ok(Expression::unary(NEGATE, self.nested(Self::signed)?))
        } else if self.accept("+") {
            self.nested(Self::signed)
        } else {
            self.power()
        }
    }

    fn power(&mut self) -> Parsed {
        let base = self.operand()?;
        if self.accept("^") {
            return Ok(Expression::binary(POWER, base, self.nested(Self::signed)?));
        }
        Ok(base)
    }

    fn operand(&mut self) -> Parsed {
        if self.accept("(") {
            let inner = self.nested(Self::disjunction)?;
            self.expect(")")?;
            return Ok(inner);
        }
        let (at, token) = (self.position, self.next());
        if token.is_number() {
            let not_a_number = |_| token.slip(format!("{} is not a number", token.quoted()));
            let value = token.word.parse().map_err(not_a_number)?;
            self.position += 1;
            return Ok(Expression::Constant(value));
        }
        if !token.is_name() {
            let found = token.quoted();
            return Err(token.slip(format!("expected a number, a name or `(`, but found {found}")));
        }
        self.position += 1;
        let is_function = function_names().contains(&self.tokens[at].word.as_str());
        let is_value = self.value(&self.tokens[at]).is_ok();
        if !is_value && self.accept("(") {
            self.call(at)
        } else if is_function {
            let name = &self.tokens[at];
            Err(name.slip(format!("{} needs brackets, as in {}(...)", name.quoted(), name.word)))
        } else {
            self.value(&self.tokens[at])
        }
    }

    /// A variable or a named constant.
    fn value(&self, name: &Token) -> Parsed {
        let Scope { space, velocity, time } = self.scope;
        let is_speed = space == 0 && velocity > 0;
        let known = [
            &VARIABLES[..space],
            if is_speed { &["speed"] } else { &VARIABLES[3..3 + velocity] },
            &VARIABLES[TIME..][..usize::from(time)],
            &["pi", "e"],
        ]
        .concat();
        let word = name.word.as_str();
        let cause = match VARIABLES.iter().position(|&variable| variable == word) {
            Some(index) if known.contains(&word) => return Ok(Expression::Variable(index)),
            None if is_speed && word == "speed" => return Ok(Expression::Variable(3)),
            Some(_) if is_speed => format!("this key can depend on `speed`, but not on {word}"),
            None if word == "pi" => return Ok(Expression::Constant(PI)),
            None if word == "e" => return Ok(Expression::Constant(E)),
            Some(_) if space == 0 => format!("this key is a constant, and cannot depend on {word}"),
            Some(1) => "there is no y in one space dimension; domain.y adds it".into(),
            Some(2) => {
                "there is no z in fewer than three space dimensions; domain.z adds it".into()
            }
            Some(TIME) => {
                "only the formulas of a boundary or a force, or of a source, can depend on t".into()
            }
            Some(_) if velocity == 0 => format!("only a `distribution` can depend on {word}"),
            Some(_) => format!("there is no {word} with velocity.dims = {velocity}"),
            None => match nearest(word, known.iter().copied()) {
                Some(near) => format!("unknown name {}; did you mean `{near}`?", name.quoted()),
                None => {
                    format!("unknown name {}; known here are {}", name.quoted(), known.join(", "))
                }
            },
        };
        Err(name.slip(cause))
    }

    /// The call of the function named by token `at`, after its opening bracket.
    fn call(&mut self, at: usize) -> Parsed {
        let (name, names) = (&self.tokens[at], function_names());
        let word = name.word.clone();
        if !names.contains(&word.as_str()) {
            let advice = suggestion(&word, &names);
            return Err(name.slip(format!("unknown function {}; {advice}", name.quoted())));
        }
        if let Some(&function) = UNARY_FUNCTIONS.iter().find(|function| function.0 == word) {
            let [operand] = self.arguments(at)?;
            Ok(Expression::unary(function, operand))
        } else if let Some(&function) = BINARY_FUNCTIONS.iter().find(|function| function.0 == word)
        {
            let [left, right] = self.arguments(at)?;
            Ok(Expression::binary(function, left, right))
        } else {
            let [condition, then, otherwise] = self.arguments(at)?;
            Ok(Expression::branch(condition, then, otherwise))
        }
    }

    fn arguments<const N: usize>(&mut self, at: usize) -> Result<[Expression; N], Slip> {
        let mut arguments = vec![self.nested(Self::disjunction)?];
        while self.accept(",") {
            arguments.push(self.nested(Self::disjunction)?);
        }
        let end = self.next().span.start;
        self.expect(")")?;
        let (name, count) = (&self.tokens[at], arguments.len());
        arguments.try_into().map_err(|_| {
            let plural = if N == 1 { "" } else { "s" };
            let mut cause =
                format!("{} takes {N} argument{plural}, but has {count}", name.quoted());
            if count > N && has_decimal_comma(&self.text[name.span.start..end]) {
                cause += &format!(": {DECIMAL_COMMA}");
            }
            name.slip(cause)
        })
    }

    /// Operands joined from left to right by any of `operators`.
    fn chain(&mut self, operators: &[Binary], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let Some(operator) = self.accept_any(operators) {
            left = Expression::binary(operator, left, operand(self)?);
        }
        Ok(left)
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_NESTING {
            let cause = format!("it is nested deeper than the limit of {MAX_NESTING} levels");
            return Err(self.next().slip(cause));
        }
        self.depth += 1;
        let parsed = inner(self);
        self.depth -= 1;
        parsed
    }

    fn next(&self) -> &Token {
        &self.tokens[self.position]
    }

    fn accept(&mut self, word: &str) -> bool {
        let found = self.next().word == word;
        self.position += usize::from(found);
        found
    }

    fn accept_any(&mut self, operators: &[Binary]) -> Option<Binary> {
        operators.iter().copied().find(|operator| self.accept(operator.0))
    }

    /// Takes the token that must follow a whole expression, or says why another is there.
    fn expect(&mut self, word: &str) -> Result<(), Slip> {
        if self.accept(word) {
            return Ok(());
        }
        let token = self.next();
        Err(token.slip(match token.word.as_str() {
            "" => "a `(` is never closed".into(),
            ")" => "this `)` closes nothing".into(),
            "," if has_decimal_comma(self.text) => DECIMAL_COMMA.into(),
            "," => "a comma only separates the arguments of a function".into(),
            _ => format!("an operator is missing before {}; write products with *", token.quoted()),
        }))
    }
}

fn function_names() -> Vec<&'static str> {
    let unary = UNARY_FUNCTIONS.iter().map(|function| function.0);
    unary.chain(BINARY_FUNCTIONS.iter().map(|function| function.0)).chain(["if"]).collect()
}
