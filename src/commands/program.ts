import { Command, CommanderError } from 'commander';
import { describeFailure, EXIT } from '../model/errors.js';
import { VERSION } from '../model/version.js';
import { addCheckCommand } from './check.js';
import { addCompareCommand } from './compare.js';
import { addDiffCommand } from './diff.js';
import { addDriftCommand } from './drift.js';
import { addExplainCommand } from './explain.js';
import { addGraphCommand } from './graph.js';
import { addInitCommand } from './init/index.js';
import { addPublishCommand } from './publish.js';
import { addPullCommand } from './pull.js';
import { addReplayCommand } from './replay.js';
import { addShowCommand } from './show.js';
import { createStdoutError, printToStderr } from './terminal.js';

const COMMANDS: readonly ((program: Command) => void)[] = [
  addCheckCommand,
  addCompareCommand,
  addDiffCommand,
  addReplayCommand,
  addInitCommand,
  addGraphCommand,
  addShowCommand,
  addExplainCommand,
  addPublishCommand,
  addDriftCommand,
  addPullCommand,
];

function reportFailure(error: unknown): void {
  printToStderr(`schema-gate: ${describeFailure(error)}`);
  process.exitCode = EXIT.couldNotCheck;
}

/** Exits at once, so that a command that is still running cannot replace the exit code. */
function exitWithError(error: unknown): never {
  reportFailure(error);
  process.exit();
}

export async function runProgram(args: readonly string[]): Promise<void> {
  // If anything ends the process early, the exit code must not say that the check passed.
  process.exitCode = EXIT.couldNotCheck;
  process.on('uncaughtException', exitWithError);
  // A reader such as `head` may close the pipe, which must not change the exit code.
  process.stdout.on(
    'error',
    (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || exitWithError(createStdoutError(error)),
  );

  const program = new Command('schema-gate')
    .description('Stops a change from breaking the consumers of its Avro, Protobuf and JSON schemas.')
    .version(VERSION)
    .showHelpAfterError('Run it with --help for the usage.')
    .addHelpText('after', '\nExit codes: 0 passed, 1 findings, 2 could not check.')
    .exitOverride();
  for (const add of COMMANDS) add(program);
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) reportFailure(error);
    else if (error.exitCode === 0) process.exitCode = EXIT.passed;
  }
}
