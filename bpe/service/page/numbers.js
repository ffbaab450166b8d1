// Numbers for people. A count stays text throughout, as it may be far past the range of a double.

const MOST_DIGITS = 18;
const LEADING_DIGITS = 6;

export const grouped = (total) => total.toLocaleString("en-US");

export const counted = (total, noun) => `${grouped(total)} ${noun}${total === 1 ? "" : "s"}`;

/** The terms of a count, one or for a complex count two, each with the text `before` and `after` it. */
export function terms(count) {
  const [, real, sign, imaginary] = count.match(/^(.*\d)([-+])(.+)i$/) ?? [];
  if (real === undefined) return [{ before: "", ...readable(count), after: "" }];
  const second = readable(imaginary);
  return [
    ...terms(real),
    { before: ` ${sign} `, ...second, after: second.power === null ? "i" : "\u00a0i" },
  ];
}

/** `digits` times ten to the `power`, which is null if the digits say it all. */
function readable(count) {
  if (/^\d+$/.test(count)) {
    if (count.length <= MOST_DIGITS) return { digits: grouped(BigInt(count)), power: null };
    return { digits: `${count[0]}.${count.slice(1, LEADING_DIGITS)}…`, power: count.length - 1, cut: true };
  }
  const [, sign, first, rest = "", exponent] = count.match(/^(-?)(\d)(?:\.(\d+))?e([-+]?\d+)$/) ?? [];
  if (exponent === undefined) return { digits: count, power: null };
  const cut = rest.length >= 2 * LEADING_DIGITS;
  const kept = cut ? rest.slice(0, LEADING_DIGITS - 1) : rest;
  const mantissa = `${sign}${first}${kept && "."}${kept}`;
  const power = Number(exponent);
  const more = cut ? "…" : "";
  if (power >= -4 && power < LEADING_DIGITS) {
    const places = Math.max(0, kept.length - power);
    return { digits: Number(`${mantissa}e${power}`).toFixed(places) + more, power: null, cut };
  }
  return { digits: mantissa + more, power, cut };
}

/** Only a marginal of exactly 0 or 1 reads as 0% or 100%. */
export function percent(marginal) {
  if (marginal === "0" || marginal === "1") return `${100 * marginal}%`;
  const value = 100 * marginal;
  if (value >= 0 && value < 0.1) return "<0.1%";
  if (value > 99.9 && value <= 100) return ">99.9%";
  return `${value.toFixed(1)}%`;
}
