//! How the numbers in a file become values, for points, lines and rasters alike.

/// Numbers that programs write where they have no value.
const USUAL_SENTINELS: [f32; 13] = [
    -9999.0,
    -999.0,
    -99_999.0,
    -999_999.0,
    -9999.9,
    -9999.99,
    -999.25,
    -32_767.0,
    -32_768.0,
    9999.0,
    99_999.0,
    65_535.0,
    f32::MIN,
];

#[derive(Clone)]
pub struct Heights {
    /// Numbers that stand for a missing value.
    pub nodata: Vec<f64>,
    pub factor: f64,
}

impl Heights {
    pub const AS_STORED: Self = Self { nodata: Vec::new(), factor: 1.0 };

    /// The value of a number, or NaN if it is missing. A sentinel may have been stored in single precision.
    #[inline]
    pub fn of(&self, number: f64) -> f64 {
        let is_sentinel = |&sentinel: &f64| number == sentinel || number == f64::from(sentinel as f32);
        if !number.is_finite() || self.nodata.iter().any(is_sentinel) {
            f64::NAN
        } else {
            number * self.factor
        }
    }

    /// A usual sentinel that lies apart from all the other numbers, by more than half their range.
    pub fn likely_sentinel(&self, numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
        let numbers = numbers.filter(|&number| !self.of(number).is_nan());
        let (low, high) = range_of_numbers(numbers.clone());
        let suspect = [low, high].into_iter().find(|&number| USUAL_SENTINELS.contains(&(number as f32)))?;
        let mut others = numbers.filter(|&number| number != suspect);
        (lies_apart(suspect, others.clone()) || others.next().is_none()).then_some(suspect)
    }

    /// Zeros far from all else are heights that were never measured. In a field, many are a level of their own.
    pub fn zero_is_suspect(&self, numbers: impl Iterator<Item = f64> + Clone, are_z: bool) -> bool {
        let zeros = numbers.clone().filter(|&number| self.of(number) == 0.0).count();
        let others = numbers.filter(|&number| number != 0.0 && !self.of(number).is_nan());
        let varies = || others.clone().zip(others.clone().skip(1)).any(|(a, b)| a != b);
        zeros > 0 && (are_z || zeros < others.clone().count()) && varies() && lies_apart(0.0, others)
    }
}

fn range_of_numbers(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.fold((f64::MAX, f64::MIN), |(low, high), number| (low.min(number), high.max(number)))
}

/// Whether there are other numbers, and one lies outside their range by more than half of it.
pub fn lies_apart(number: f64, others: impl Iterator<Item = f64>) -> bool {
    let (low, high) = range_of_numbers(others);
    low <= high && (low - number).max(number - high) > (high - low) / 2.0
}

pub fn sentinel_warning(number: f64) -> String {
    format!("{number:?} is used as a value, but may stand for a missing one; if so, add --nodata={number:?}")
}
