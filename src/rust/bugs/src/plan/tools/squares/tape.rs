//! Arithmetic that remembers its steps, for the gradient of an algorithm whose path depends on its numbers.

/// A value, and the step that made it. Step zero stands for every constant.
#[derive(Clone, Copy)]
pub struct Number {
    pub value: f64,
    step: u32,
}

impl Number {
    pub const ZERO: Self = Self::constant(0.0);
    pub const ONE: Self = Self::constant(1.0);

    pub const fn constant(value: f64) -> Self {
        Self { value, step: 0 }
    }
}

/// Each step's operands, and its slopes by them. Arithmetic on constants leaves no trace.
#[derive(Default)]
pub struct Tape(Vec<([u32; 2], [f64; 2])>);

impl Tape {
    pub fn variable(&mut self, value: f64) -> Number {
        self.push(value, [0; 2], [0.0; 2])
    }

    fn push(&mut self, value: f64, operands: [u32; 2], slopes: [f64; 2]) -> Number {
        self.0.push((operands, slopes));
        let step = self.0.len() as u32;
        Number { value, step }
    }

    #[inline]
    fn note(&mut self, value: f64, [a, b]: [Number; 2], slopes: [f64; 2]) -> Number {
        if a.step | b.step == 0 {
            return Number::constant(value);
        }
        self.push(value, [a.step, b.step], slopes)
    }

    /// `a + by * b`
    pub fn add(&mut self, a: Number, by: f64, b: Number) -> Number {
        self.note(a.value + by * b.value, [a, b], [1.0, by])
    }

    pub fn times(&mut self, a: Number, b: Number) -> Number {
        self.note(a.value * b.value, [a, b], [b.value, a.value])
    }

    /// `sum + by * a * b`
    pub fn add_product(&mut self, sum: Number, by: f64, a: Number, b: Number) -> Number {
        let product = self.times(a, b);
        self.add(sum, by, product)
    }

    pub fn over(&mut self, a: Number, b: Number) -> Number {
        let ratio = a.value / b.value;
        self.note(ratio, [a, b], [b.value.recip(), -ratio / b.value])
    }

    pub fn log(&mut self, a: Number) -> Number {
        self.note(a.value.ln(), [a, Number::ZERO], [a.value.recip(), 0.0])
    }

    pub fn root(&mut self, a: Number) -> Number {
        let root = a.value.sqrt();
        self.note(root, [a, Number::ZERO], [0.5 / root, 0.0])
    }

    /// The derivatives of a weighted sum of results by each of `inputs`.
    pub fn pull_back(&self, results: &[Number], weights: &[f64], inputs: &[Number]) -> Vec<f64> {
        let mut adjoints = vec![0.0; self.0.len() + 1];
        for (result, weight) in results.iter().zip(weights) {
            adjoints[result.step as usize] += weight;
        }
        for (at, (operands, slopes)) in self.0.iter().enumerate().rev() {
            let adjoint = adjoints[at + 1];
            if adjoint != 0.0 {
                adjoints[operands[0] as usize] += adjoint * slopes[0];
                adjoints[operands[1] as usize] += adjoint * slopes[1];
            }
        }
        adjoints[0] = 0.0;
        let slope = |input: &Number| adjoints[input.step as usize];
        inputs.iter().map(slope).collect()
    }
}
