/** Student's t distribution, for whole degrees of freedom. */

/** The t for which a share `confidence` of the distribution lies between -t and t. */
export function criticalValue(confidence: number, freedom: number): number {
  let low = 0;
  let high = Math.PI / 2;
  while (high - low > 1e-10) {
    const angle = (low + high) / 2;
    if (centralShare(angle, freedom) < confidence) low = angle;
    else high = angle;
  }
  return Math.sqrt(freedom) * Math.tan(high);
}

/** With t = √freedom × tan(angle), the share is a finite series in cos(angle). */
function centralShare(angle: number, freedom: number): number {
  const cosine = Math.cos(angle);
  const odd = freedom % 2;
  let sum = 0;
  for (
    let power = odd, term = cosine ** odd;
    power <= freedom - 2;
    power += 2
  ) {
    sum += term;
    term *= cosine ** 2 * (power + 1) / (power + 2);
  }
  const share = Math.sin(angle) * sum;
  return odd ? (angle + share) * 2 / Math.PI : share;
}
