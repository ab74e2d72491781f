/** `1.22` or `1.22.1`. A first number of four digits is a year, and more than three numbers are no version. */
const VERSION = /(?<!\d\.?)(\d{1,3})\.(\d+)(?:\.(\d+))?(?!\.?\d)/g;

/** Splits a web URL into the versions in its path and query, and a template that has only their major numbers. */
function parseVersionedUrl(url: string): { template: string; versions: [minor: number, patch: number][] } | undefined {
  const [, origin, path = '', fragment] = /^(https?:\/\/[^/#]+)([^#]*)(.*)$/is.exec(url) ?? [];
  if (origin === undefined) return undefined;
  return {
    template: `${origin}${path.replace(VERSION, '$1.#')}${fragment}`,
    versions: [...path.matchAll(VERSION)].map(([, , minor, patch = 0]) => [Number(minor), Number(patch)]),
  };
}

/** Whether `newUrl` differs from `oldUrl` only in a higher minor or patch version. */
export function isMinorVersionBump(oldUrl: string, newUrl: string): boolean {
  const [oldParts, newParts] = [parseVersionedUrl(oldUrl), parseVersionedUrl(newUrl)];
  if (oldUrl === newUrl || !oldParts || oldParts.template !== newParts?.template) return false;
  return oldParts.versions.every(([oldMinor, oldPatch], index) => {
    const [newMinor = 0, newPatch = 0] = newParts.versions[index] ?? [];
    return newMinor > oldMinor || (newMinor === oldMinor && newPatch >= oldPatch);
  });
}
