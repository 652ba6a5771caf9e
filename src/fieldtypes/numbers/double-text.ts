/** Java writes doubles outside this range with an exponent. */
const LEAST_PLAIN = 1e-3;
const PLAIN_END = 1e7;

/** As Java's `Double.toString`: `1.0`, `1.0E7`, `1.5E-4`. */
export function doubleText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const magnitude = Math.abs(value);
  const isPlain = magnitude >= LEAST_PLAIN && magnitude < PLAIN_END;
  const [digits, exponent] = (isPlain ? String(value) : value.toExponential()).split("e");
  const mantissa = digits.includes(".") ? digits : `${digits}.0`;
  return isPlain ? mantissa : `${mantissa}E${Number(exponent)}`;
}
