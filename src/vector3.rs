//! Points and vectors in space, as plain arrays.

pub(crate) type Vector3 = [f64; 3];

#[inline]
pub(crate) fn add(a: Vector3, b: Vector3) -> Vector3 {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline]
pub(crate) fn sub(a: Vector3, b: Vector3) -> Vector3 {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline]
pub(crate) fn scale(a: Vector3, factor: f64) -> Vector3 {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

/// a + factor b
#[inline]
pub(crate) fn add_scaled(a: Vector3, factor: f64, b: Vector3) -> Vector3 {
    add(a, scale(b, factor))
}

#[inline]
pub(crate) fn dot(a: Vector3, b: Vector3) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub(crate) fn cross(a: Vector3, b: Vector3) -> Vector3 {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub(crate) fn norm(a: Vector3) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub(crate) fn distance(a: Vector3, b: Vector3) -> f64 {
    norm(sub(a, b))
}

pub(crate) fn normalized(a: Vector3) -> Vector3 {
    scale(a, 1.0 / norm(a))
}

/// The unit vector along coordinate `axis`.
pub(crate) fn basis(axis: usize) -> Vector3 {
    std::array::from_fn(|i| f64::from(u8::from(i == axis)))
}

/// Two unit vectors that make a right-handed frame with the unit vector `normal`.
pub(crate) fn tangents(normal: Vector3) -> [Vector3; 2] {
    let least = (0..3).min_by(|&i, &j| normal[i].abs().total_cmp(&normal[j].abs())).unwrap_or(0);
    let first = normalized(add_scaled(basis(least), -normal[least], normal));
    [first, cross(normal, first)]
}

/// The sum of `weights[i] vectors[i]`.
#[inline]
pub(crate) fn combine(weights: &[f64], vectors: &[Vector3]) -> Vector3 {
    weights.iter().zip(vectors).fold([0.0; 3], |sum, (&weight, &vector)| add_scaled(sum, weight, vector))
}

pub(crate) fn mean(points: &[Vector3]) -> Vector3 {
    scale(points.iter().copied().fold([0.0; 3], add), 1.0 / points.len() as f64)
}

/// The lowest and the highest corner of the box round `points`.
pub(crate) fn bounding_box(points: &[Vector3]) -> [Vector3; 2] {
    points.iter().fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], p| {
        [std::array::from_fn(|i| low[i].min(p[i])), std::array::from_fn(|i| high[i].max(p[i]))]
    })
}
