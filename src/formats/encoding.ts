import { DIRECTIONS } from '../model/mode.js';
import type { Difference, Schema } from './format.js';
import { encodingChanged } from './rules.js';

/** The difference between two versions that state different wire encodings. */
export function compareEncodings({ encoding: oldEncoding }: Schema, newSchema: Schema): Difference | undefined {
  const { name, encoding: newEncoding } = newSchema;
  if (!oldEncoding || !newEncoding || oldEncoding.name === newEncoding.name) return undefined;
  return {
    rule: encodingChanged,
    path: name,
    key: `${oldEncoding.name} ${newEncoding.name}`,
    location: newEncoding.location,
    cause: `The encoding of "${name}" changes from ${oldEncoding.name} to ${newEncoding.name}`,
    remedy: `Keep ${oldEncoding.name}, or publish the new encoding on a new topic.`,
    breaks: DIRECTIONS.map((direction) => ({ direction, breakId: name })),
  };
}
