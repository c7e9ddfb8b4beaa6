/** Fields of plain data that are worked out when they are first read. */

/**
 * `known` with a field for each of `makers`. They are read, listed and copied like any other, so
 * whoever spreads or clones the object pays for them all.
 */
export function withDeferred<Known extends object, Later extends object>(
  known: Known,
  makers: { readonly [Name in keyof Later]: () => Later[Name] },
): Known & Later {
  const whole = { ...known };
  for (const [name, make] of Object.entries<() => unknown>(makers)) {
    let made: { value: unknown } | undefined;
    Object.defineProperty(whole, name, {
      enumerable: true,
      configurable: true,
      get: () => (made ??= { value: make() }).value,
      set: (value) => made = { value },
    });
  }
  return whole as Known & Later;
}
