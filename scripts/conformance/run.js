// Runs the built library over the conformance data: npm run conformance -- DIRECTORY [SUITE...]
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const SUITES = ['avro', 'idl', 'protobuf', 'json-schema', 'confluent', 'debezium'];
const MAX_FAILURES_SHOWN = 20;

const [directory, ...selectedSuites] = process.argv.slice(2);
const shared = resolve(process.env.INIT_CWD ?? '.', directory ?? '');
if (!directory || !existsSync(join(shared, 'pairs')) || selectedSuites.some((suite) => !SUITES.includes(suite))) {
  console.error(`Usage: npm run conformance -- DIRECTORY [${SUITES.join(' | ')}]...\nFOLDER contains pairs/ and idl/.`);
  process.exit(2);
}

const dist = resolve(process.env.SCHEMA_GATE_DIST ?? fileURLToPath(new URL('../../dist', import.meta.url)));
const library = await import(pathToFileURL(join(dist, 'index.js')).href);

for (const suite of selectedSuites.length > 0 ? selectedSuites : SUITES) {
  const scratch = mkdtempSync(join(tmpdir(), 'schema-gate-conformance-'));
  try {
    const { run } = await import(`./${suite}.js`);
    for (const { name, ok, summary, failures } of await run({ shared, library, scratch })) {
      console.log(`${ok ? 'ok  ' : 'FAIL'} ${name}: ${summary}`);
      for (const failure of failures.slice(0, MAX_FAILURES_SHOWN)) console.log(`       ${failure}`);
      if (failures.length > MAX_FAILURES_SHOWN) console.log(`       and ${failures.length - MAX_FAILURES_SHOWN} more`);
      if (!ok) process.exitCode = 1;
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
