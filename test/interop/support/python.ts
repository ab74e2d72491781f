import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../../.cache/python', import.meta.url));

/** Returns the interpreter of a virtual environment with the packages of a requirements file. pip runs once. */
export function ensurePythonEnvironment(requirements) {
  const directory = join(CACHE, createHash('sha256').update(readFileSync(requirements)).digest('hex').slice(0, 16));
  const python = join(directory, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');
  const marker = join(directory, 'installed');
  if (existsSync(marker) && existsSync(python)) return python;
  execFileSync('python3', ['-m', 'venv', '--clear', directory], { stdio: 'pipe' });
  execFileSync(python, ['-m', 'pip', 'install', '--quiet', '--requirement', requirements], { stdio: 'pipe' });
  writeFileSync(marker, '');
  return python;
}
