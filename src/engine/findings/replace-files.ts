import { randomUUID } from 'node:crypto';
import { chmodSync, mkdirSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { GitProcess } from '../../git/process.js';
import { removeOnExit, removeTemporaryDirectory } from '../../git/temporary-directory.js';
import { createWriteError } from '../../model/errors.js';
import type { SourceFile } from '../../model/source.js';
import { encodeText, isEncodedAs } from '../../text/encoding.js';

/**
 * Replaces each source with its edited version, atomically and with the same encoding and permissions. The temporary
 * files are in the git directory, where `git add` cannot pick them up after a SIGKILL and the next run removes them.
 */
export async function replaceFiles(root: string, editedSources: ReadonlyMap<SourceFile, SourceFile>): Promise<void> {
  const gitDirectory = await new GitProcess(root).readText(['rev-parse', '--absolute-git-dir']);
  const stagingDirectory = join(gitDirectory.trim(), 'schema-gate-fix');
  removeOnExit(stagingDirectory);
  try {
    for (const [source, edited] of editedSources) {
      replaceFile(root, source, edited.text, stagingDirectory);
    }
  } finally {
    // A pending signal is delivered in the poll phase between these two calls, and is lost once its listener is removed.
    await setImmediate();
    await setImmediate();
    removeTemporaryDirectory(stagingDirectory);
  }
}

function replaceFile(root: string, source: SourceFile, text: string, stagingDirectory: string): void {
  try {
    // Renaming onto a symbolic link would replace the link, not its target.
    const path = realpathSync(join(root, source.path));
    const content = encodeText(text, source.encoding);
    if (!content || !isEncodedAs(readFileSync(path), source.text, source.encoding))
      throw new Error('it changed during the check');
    try {
      mkdirSync(stagingDirectory, { recursive: true });
      writeAtomically(path, content, stagingDirectory);
    } catch {
      // The git directory may be read-only, or on another file system than `path`.
      writeAtomically(path, content, dirname(path));
    }
  } catch (error) {
    throw createWriteError(
      `Cannot write the fixes to ${source.path}`,
      error,
      'The file is as it was. Make it writable, then run again.',
    );
  }
}

function writeAtomically(path: string, content: Uint8Array, temporaryDirectory: string): void {
  const temporaryPath = join(temporaryDirectory, `schema-gate-${randomUUID()}.tmp`);
  try {
    writeFileSync(temporaryPath, content, { flag: 'wx', flush: true, mode: 0o600 });
    chmodSync(temporaryPath, statSync(path).mode);
    renameSync(temporaryPath, path);
  } finally {
    rmSync(temporaryPath, { force: true });
  }
}
