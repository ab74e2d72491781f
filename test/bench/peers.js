// The commands that the gate is compared with. Java's library and buf are installed on first use.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = fileURLToPath(new URL('.', import.meta.url));
export const CACHE = join(here, '../../.cache/bench');

export const buildLowerBoundCommand = (changedPaths) => [process.execPath, join(here, 'floor.js'), ...changedPaths];

export function buildJavaCommand(cwd, files) {
  const dependency = '<groupId>org.apache.avro</groupId><artifactId>avro</artifactId><version>1.12.1</version>';
  const project =
    '<modelVersion>4.0.0</modelVersion><groupId>bench</groupId><artifactId>bench</artifactId><version>0</version>';
  writeFileSync(
    join(cwd, 'pom.xml'),
    `<project>${project}<dependencies><dependency>${dependency}</dependency></dependencies></project>`,
  );
  if (!existsSync(join(cwd, 'classpath.txt')))
    execFileSync('mvn', ['--quiet', 'dependency:build-classpath', '-Dmdep.outputFile=classpath.txt'], { cwd });
  const classPath = `${readFileSync(join(cwd, 'classpath.txt'), 'utf8')}${delimiter}.`;
  execFileSync('javac', ['-cp', classPath, '-d', '.', join(here, 'CompareVersions.java')], { cwd });
  return ['java', '-cp', classPath, 'CompareVersions', ...files];
}

export function buildBufCommand() {
  const architecture = process.platform === 'linux' && process.arch === 'arm64' ? 'aarch64' : process.arch;
  const binaryPackage = `@bufbuild/buf-${process.platform}-${architecture}`;
  const binary = join(CACHE, 'node_modules', binaryPackage, 'bin/buf');
  if (!existsSync(binary))
    execFileSync('npm', [
      'install',
      '--prefix',
      CACHE,
      '--no-save',
      '--no-audit',
      '--no-fund',
      `${binaryPackage}@1.76.0`,
    ]);
  return [binary, 'breaking', '--against', '.git#branch=main'];
}
