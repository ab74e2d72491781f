import { runProgram } from './commands/program.js';
import { connectToSupervisor } from './supervisor/channel.js';
import { tuneEngine } from './tune-engine.js';

tuneEngine();
connectToSupervisor();
await runProgram(process.argv.slice(2));
