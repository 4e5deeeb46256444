const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** Whether `actual` meets `expected`. With `subset`, objects may hold more keys than are expected. */
export function matches(expected, actual = null, subset = false) {
  if (Array.isArray(expected)) {
    return (
      Array.isArray(actual) &&
      actual.length === expected.length &&
      expected.every((item, n) => matches(item, actual[n], subset))
    );
  }
  if (!isObject(expected)) return expected === actual;
  if ("$regex" in expected) return typeof actual === "string" && new RegExp(expected.$regex).test(actual);
  if (!isObject(actual)) return false;
  const hasSameKeys =
    Object.keys(actual).length === Object.keys(expected).length && Object.keys(expected).every((key) => key in actual);
  return (
    (subset || hasSameKeys) && Object.entries(expected).every(([key, value]) => matches(value, actual[key], subset))
  );
}

/** `actual` cut down to the keys that `expected` speaks of, for a readable report. */
export function relevant(expected, actual) {
  if (Array.isArray(expected) && Array.isArray(actual))
    return actual.map((item, n) => relevant(expected[n] ?? expected[0], item));
  if (!isObject(expected) || !isObject(actual)) return actual ?? null;
  return Object.fromEntries(Object.keys(expected).map((key) => [key, relevant(expected[key], actual[key])]));
}
