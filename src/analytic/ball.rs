//! A ball that cools in a fluid: Θ_Fo = Θ'' + 2 Θ'/ξ, with Θ = 1 at the start and Θ' + Bi Θ = 0 at ξ = 1.

use std::f64::consts::PI;

use faer::Mat;
use faer::linalg::solvers::Solve;

use crate::mesh::quadrature::gauss;

/// Θ as a sum of modes that decay as exp(-ν Fo).
pub(crate) struct Modes {
    /// ν, in rising order.
    pub eigenvalues: Vec<f64>,
    amplitudes: Vec<f64>,
    /// The coefficients of each mode's polynomial. Empty for the exact series.
    polynomials: Vec<Vec<f64>>,
}

/// sin x - x cos x, over x³, without cancellation near 0.
fn defect(x: f64) -> f64 {
    if x < 0.03 { 1.0 / 3.0 - x * x / 30.0 + x.powi(4) / 840.0 } else { (x.sin() - x * x.cos()) / x.powi(3) }
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

/// For each trial function 1, ξ² T0(2ξ - 1), ξ² T1(2ξ - 1), ...: its value, slope and Laplacian.
/// They span the paper's 1, ξ², ξ³, ..., and stay independent in far greater numbers.
fn trial_functions(count: usize, xi: f64) -> Vec<[f64; 3]> {
    let u = 2.0 * xi - 1.0;
    let mut chebyshev = vec![[1.0, 0.0, 0.0], [u, 2.0, 0.0]];
    for k in 2..count {
        let ([t, slope, bend], before) = (chebyshev[k - 1], chebyshev[k - 2]);
        chebyshev.push([
            2.0 * u * t - before[0],
            4.0 * t + 2.0 * u * slope - before[1],
            8.0 * slope + 2.0 * u * bend - before[2],
        ]);
    }
    let times_square = |&[t, slope, bend]: &[f64; 3]| {
        [xi * xi * t, xi * (2.0 * t + xi * slope), 6.0 * t + xi * (6.0 * slope + xi * bend)]
    };
    [[1.0, 0.0, 0.0]].into_iter().chain(chebyshev.iter().map(times_square)).take(count).collect()
}

fn evaluate(polynomial: &[f64], xi: f64) -> f64 {
    trial_functions(polynomial.len(), xi)
        .iter()
        .zip(polynomial)
        .map(|(function, weight)| weight * function[0])
        .sum()
}

impl Modes {
    /// The series, with as many terms as matter from `fourier` on.
    pub fn exact(biot: f64, fourier: f64) -> Self {
        let count = if fourier > 0.0 { ((36.0 / fourier).sqrt() / PI) as usize + 4 } else { 4 };
        // 1 - μ cot μ = Bi has one root in each interval of π.
        let root = |n: usize| {
            let (mut low, mut high) = (n as f64 * PI, (n + 1) as f64 * PI);
            for _ in 0..if n == 0 { 600 } else { 54 } {
                let middle = 0.5 * (low + high);
                *(if middle * middle * defect(middle) / sinc(middle) < biot {
                    &mut low
                } else {
                    &mut high
                }) = middle;
            }
            low
        };
        let roots: Vec<f64> = (0..count).map(root).collect();
        let amplitude = |&mu: &f64| {
            if mu < 1e-3 {
                1.0 + mu * mu / 10.0
            } else {
                2.0 * mu.powi(3) * defect(mu) / (mu - mu.sin() * mu.cos())
            }
        };
        Self {
            eigenvalues: roots.iter().map(|mu| mu * mu).collect(),
            amplitudes: roots.iter().map(amplitude).collect(),
            polynomials: Vec::new(),
        }
    }

    /// The method of Popov, Iglina and Slobodchikov: polynomials that meet the boundary condition,
    /// the equation at `points` even points and its integral, with amplitudes by Bubnov and Galerkin.
    /// It keeps the lowest `points` modes, or those of them that are real.
    pub fn collocation(biot: f64, points: usize) -> Option<Self> {
        let size = points + 2;
        let rule: Vec<(f64, f64)> =
            gauss(size + 3).into_iter().map(|(x, weight)| (0.5 + 0.5 * x, 0.5 * weight)).collect();
        let condition = |row: usize, function: usize, part: usize| match row.checked_sub(2) {
            Some(point) => trial_functions(size, point as f64 / (points - 1) as f64)[function][part],
            None if row == 1 => {
                rule.iter().map(|&(xi, weight)| weight * trial_functions(size, xi)[function][part]).sum()
            }
            None if part == 0 => 0.0,
            None => [biot, 1.0]
                .iter()
                .zip(trial_functions(size, 1.0)[function])
                .map(|(weight, value)| weight * value / (1.0 + biot))
                .sum(),
        };
        // A c + ν B c = 0, where B has a row of zeros: 1/ν is an eigenvalue of -A⁻¹ B.
        let [laplacian, value] =
            [2, 0].map(|part| Mat::from_fn(size, size, |row, function| condition(row, function, part)));
        let eigen = (-laplacian.full_piv_lu().solve(&value)).eigen().ok()?;
        let mut real: Vec<usize> =
            (0..size).filter(|&k| eigen.S()[k].im == 0.0 && eigen.S()[k].re > 1e-9).collect();
        real.sort_by(|&a, &b| eigen.S()[b].re.total_cmp(&eigen.S()[a].re));
        real.truncate(points);
        let polynomials: Vec<Vec<f64>> =
            real.iter().map(|&k| (0..size).map(|i| eigen.U()[(i, k)].re).collect()).collect();
        let weighted = |function: &dyn Fn(f64) -> f64| {
            rule.iter().map(|&(xi, weight)| weight * xi * xi * function(xi)).sum::<f64>()
        };
        let gram = Mat::from_fn(real.len(), real.len(), |i, j| {
            weighted(&|xi| evaluate(&polynomials[i], xi) * evaluate(&polynomials[j], xi))
        });
        let amplitudes = gram
            .full_piv_lu()
            .solve(Mat::from_fn(real.len(), 1, |i, _| weighted(&|xi| evaluate(&polynomials[i], xi))));
        let amplitudes: Vec<f64> = amplitudes.col(0).iter().copied().collect();
        let sound = !real.is_empty() && amplitudes.iter().all(|amplitude| amplitude.is_finite());
        sound.then(|| Self {
            eigenvalues: real.iter().map(|&k| eigen.S()[k].re.recip()).collect(),
            amplitudes,
            polynomials,
        })
    }

    pub fn theta(&self, fourier: f64, xi: f64) -> f64 {
        if fourier == 0.0 && self.polynomials.is_empty() {
            return 1.0;
        }
        let shape = |k: usize| {
            self.polynomials
                .get(k)
                .map_or_else(|| sinc(self.eigenvalues[k].sqrt() * xi), |polynomial| evaluate(polynomial, xi))
        };
        (0..self.eigenvalues.len())
            .map(|k| self.amplitudes[k] * (-self.eigenvalues[k] * fourier).exp() * shape(k))
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::Modes;

    fn largest_error(biot: f64, points: usize) -> f64 {
        let (exact, method) = (Modes::exact(biot, 0.01), Modes::collocation(biot, points).unwrap());
        let places =
            (0..60).flat_map(|i| (0..=50).map(move |j| (0.01 * 1.1_f64.powi(i), f64::from(j) / 50.0)));
        places
            .map(|(fourier, xi)| (method.theta(fourier, xi) - exact.theta(fourier, xi)).abs())
            .fold(0.0, f64::max)
    }

    /// The errors are those of a separate NumPy program, which uses Chebyshev polynomials.
    #[test]
    fn the_papers_method_errs_more_at_large_biot_numbers_and_less_with_more_points() {
        let known = [
            (0.5, 4, 0.010113),
            (1.0, 4, 0.019638),
            (10.0, 4, 0.154137),
            (10.0, 10, 0.053578),
            (10.0, 20, 0.013906),
        ];
        for (biot, points, error) in known {
            assert!((largest_error(biot, points) - error).abs() < 1e-6, "Bi = {biot}, {points} points");
        }
    }

    #[test]
    fn a_tiny_biot_number_cools_like_a_lump_and_none_not_at_all() {
        assert!((Modes::exact(1e-9, 1e8).theta(1e8, 0.5) - (-0.3_f64).exp()).abs() < 1e-8);
        assert!((Modes::exact(0.0, 0.1).theta(0.1, 1.0) - 1.0).abs() < 1e-12);
    }
}
