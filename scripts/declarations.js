import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Writes the library's type declarations: only the files that its entry reaches, and none that needs a package. */
export function writeDeclarations(root, outdir) {
  const emitted = mkdtempSync(join(tmpdir(), 'schema-gate-types-'));
  try {
    const flags = [
      '--noEmit',
      'false',
      '--declaration',
      // Exports marked `@internal` serve the CLI and the Action, and their types reach the whole engine.
      '--stripInternal',
      '--emitDeclarationOnly',
      '--rootDir',
      '.',
      '--outDir',
      emitted,
    ];
    execFileSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), ...flags], {
      cwd: root,
      stdio: 'inherit',
    });
    rmSync(outdir, { recursive: true, force: true });
    const reachableFiles = new Set(['index.d.ts']);
    for (const file of reachableFiles) {
      const location = join(emitted, 'src', file);
      for (const [, target] of readFileSync(location, 'utf8').matchAll(/(?:from |import\()['"]([^'"]+)['"]/g)) {
        if (!target.startsWith('.'))
          throw new Error(`The public types reach "${target}" through ${file}. Move what they need to src/model.`);
        reachableFiles.add(join(dirname(file), target.replace(/\.js$/, '.d.ts')));
      }
      cpSync(location, join(outdir, file));
    }
  } finally {
    rmSync(emitted, { recursive: true, force: true });
  }
}
