import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { createWriteError } from '../model/errors.js';

export function writeOutput(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw createWriteError(
      `Cannot write "${file}"`,
      error,
      'Give an output file in a directory that you can write to.',
    );
  }
}
