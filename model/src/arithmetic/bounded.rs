//! Worst cases, carried through products.

/// A signal whose exact value is at most `size` in magnitude and whose fixed-point value is within `error` of that.
#[derive(Clone, Copy)]
pub(crate) struct Bounded {
    pub size: f64,
    pub error: f64,
}

impl Bounded {
    pub(crate) fn times(self, other: Self) -> Self {
        let error = self.size * other.error + self.error * other.size + self.error * other.error;
        Self { size: self.size * other.size, error }
    }

    pub(crate) fn plus_error(self, error: f64) -> Self {
        Self { error: self.error + error, ..self }
    }
}
