// Changes to settings, as JSON merge patches (RFC 7396): objects are merged, null removes a member.

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const member = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);

/** The patch that leads from `before` to `after`. */
export function difference(before, after) {
  const keys = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  return Object.fromEntries(
    keys.flatMap((key) => {
      const [was, is] = [member(before, key) ?? null, member(after, key) ?? null];
      if (!isObject(was) || !isObject(is)) return was === is ? [] : [[key, is]];
      const inner = difference(was, is);
      return isEmpty(inner) ? [] : [[key, inner]];
    }),
  );
}

/** One patch with the effect of both. Unlike `patched`, it keeps the nulls. */
export function combined(first, second) {
  const merge = ([key, value]) => {
    const was = member(first, key);
    return [key, isObject(was) && isObject(value) ? combined(was, value) : value];
  };
  return { ...first, ...Object.fromEntries(Object.entries(second).map(merge)) };
}

export function patched(target, patch) {
  const kept = (object) =>
    Object.fromEntries(
      Object.entries(object)
        .filter(([, value]) => value !== null)
        .map(([key, value]) => [key, isObject(value) ? kept(value) : value]),
    );
  return kept(combined(target, patch));
}

export const isEmpty = (object) => !Object.keys(object).length;

/**
 * @param {StoredListening} stored
 * @returns {Listening}
 */
export function withKeyedMix({ mix = [], ...rest }) {
  const strips = mix.map(({ name, sung, ...strip }) => [sung ? name : "", strip]);
  return { ...rest, mix: Object.fromEntries(strips) };
}
