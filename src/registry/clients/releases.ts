/** Compares release numbers by component, so that 2.10 follows 2.9. */
export function isReleaseAtLeast(release: string, minRelease: string): boolean {
  return release.localeCompare(minRelease, 'en', { numeric: true }) >= 0;
}
