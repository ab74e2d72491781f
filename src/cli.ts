#!/usr/bin/env node
import { printFailure } from './supervisor/stderr.js';
import { runSupervised } from './supervisor/supervise.js';

const entry = new URL('cli-child.js', import.meta.url);

process.exitCode = await runSupervised(entry, process.argv.slice(2)).catch(printFailure);
