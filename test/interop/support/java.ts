import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../../.cache/maven', import.meta.url));
const BUILD_CLASS_PATH = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath';

function buildPom(coordinates) {
  const dependencies = coordinates.map((entry) => {
    const [group, artifact, version] = entry.split(':');
    return `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;
  });
  return `<project><modelVersion>4.0.0</modelVersion><groupId>local</groupId><artifactId>interop</artifactId><version>0</version>
<dependencies>${dependencies.join('\n')}</dependencies></project>`;
}

function runCommand(command, args, options) {
  try {
    return execFileSync(command, args, { encoding: 'utf8', maxBuffer: 2 ** 28, stdio: 'pipe', ...options });
  } catch (error) {
    if (error.code === 'ENOENT') throw new Error(`The interop tests need \`${command}\` on the PATH.`);
    throw new Error(`\`${command}\` failed:\n${error.stderr}${error.stdout.slice(-4000)}`);
  }
}

/** Resolves the class path of `group:artifact:version` coordinates and their dependencies. Maven runs once. */
export function resolveClassPath(...coordinates) {
  const directory = join(CACHE, createHash('sha256').update(coordinates.join()).digest('hex').slice(0, 16));
  const file = join(directory, 'class-path.txt');
  const readClassPath = () => readFileSync(file, 'utf8').trim();
  if (existsSync(file) && readClassPath().split(delimiter).every(existsSync)) return readClassPath();
  mkdirSync(directory, { recursive: true });
  writeFileSync(join(directory, 'pom.xml'), buildPom(coordinates));
  runCommand('mvn', ['--batch-mode', '--quiet', BUILD_CLASS_PATH, `-Dmdep.outputFile=${file}`], { cwd: directory });
  return readClassPath();
}

/** Runs a single-file Java program that answers each line of JSON with a line of JSON. */
export function queryJava(source, classPath, requests) {
  const input = requests.map((request) => `${JSON.stringify(request)}\n`).join('');
  const output = runCommand('java', ['-cp', classPath, fileURLToPath(source)], { input });
  return output
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}
