//! Timing a job, and summing up many times.

use std::time::Instant;

pub fn timed<T>(job: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (job(), start.elapsed().as_secs_f64())
}

pub fn best_of_three<T>(job: impl Fn() -> T) -> (T, f64) {
    (0..3).map(|_| timed(&job)).min_by(|one, other| one.1.total_cmp(&other.1)).unwrap()
}

pub fn percentile(mut values: Vec<f64>, percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() * percent / 100]
}
