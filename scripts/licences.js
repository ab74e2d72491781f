import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The licence of every package that has a file among `inputs`. */
export function collectLicenceNotices(root, inputs) {
  const directories = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notices = [...directories].map((directory) => {
    const readPackageFile = (file) =>
      readFileSync(join(root, directory, file), 'utf8')
        .replaceAll('\r\n', '\n')
        .trim();
    const { name, version, license } = JSON.parse(readPackageFile('package.json'));
    const files = readdirSync(join(root, directory)).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    if (!license && files.length === 0) throw new Error(`${name} states no licence, so it cannot be bundled.`);
    return [`${name} ${version} (${license})`, ...files.sort().map(readPackageFile)].join('\n\n');
  });
  return `${[...new Set(notices)].sort().join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
