/** Real roots of low-degree polynomials, in closed form. Coefficients start with the highest power. */

/** A real root of `x³ + a x² + b x + c`: the largest, if there are three. */
export function cubicRoot(a: number, b: number, c: number): number {
  const p = b - a * a / 3;
  const q = (2 * a * a - 9 * b) * a / 27 + c;
  const discriminant = q * q / 4 + p * p * p / 27;
  let x: number;
  if (discriminant >= 0) {
    const u = Math.cbrt(-q / 2 - (q < 0 ? -1 : 1) * Math.sqrt(discriminant));
    x = u === 0 ? 0 : u - p / (3 * u);
  } else {
    const radius = Math.sqrt(-p / 3);
    x = 2 * radius *
      Math.cos(Math.acos(Math.max(-1, Math.min(1, -q / (2 * radius * radius * radius)))) / 3);
  }
  x -= a / 3;
  // One Newton step removes the closed form's rounding error.
  const slope = (3 * x + 2 * a) * x + b;
  return slope === 0 ? x : x - (((x + a) * x + b) * x + c) / slope;
}

/** The real roots of `a x² + b x + c`, in the form that avoids cancellation. */
export function quadraticRoots(a: number, b: number, c: number): number[] {
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * c)) / 2;
  return [q / a, c / q].filter(Number.isFinite);
}

/** Ferrari's method. */
function quarticRoots([lead, ...rest]: readonly number[]): number[] {
  const [a, b, c, d] = rest.map((value) => value / lead);
  const p = b - 3 * a * a / 8;
  const q = c - a * b / 2 + a ** 3 / 8;
  const r = d - a * c / 4 + a * a * b / 16 - 3 * a ** 4 / 256;
  const m = cubicRoot(p, p * p / 4 - r, -q * q / 8);
  const s = Math.sqrt(2 * m);
  const roots = s > 0
    ? [1, -1].flatMap((sign) => quadraticRoots(1, sign * s, p / 2 + m - sign * q / (2 * s)))
    : quadraticRoots(1, p, r).filter((square) => square >= 0).flatMap((
      square,
    ) => [Math.sqrt(square), -Math.sqrt(square)]);
  return roots.map((root) => root - a / 4);
}

/**
 * The real roots of the quartic that interpolates a function at five points: `middle`, and one and
 * two `step`s to each side of it.
 */
export function rootsOfSampledQuartic(
  value: (x: number) => number,
  middle: number,
  step: number,
): number[] {
  const [a, b, c, d, e] = [-2, -1, 0, 1, 2].map((k) => value(middle + k * step));
  return quarticRoots([
    (a - 4 * b + 6 * c - 4 * d + e) / 24,
    (-a + 2 * b - 2 * d + e) / 12,
    (-a + 16 * b - 30 * c + 16 * d - e) / 24,
    (a - 8 * b + 8 * d - e) / 12,
    c,
  ]).map((root) => middle + root * step);
}
