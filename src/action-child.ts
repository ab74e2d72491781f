import { main } from './github/main.js';
import { EXIT } from './model/errors.js';
import { connectToSupervisor } from './supervisor/channel.js';
import { tuneEngine } from './tune-engine.js';

tuneEngine();
connectToSupervisor();
// If the process exits before there is a result, the step fails.
process.exitCode = EXIT.couldNotCheck;
process.exitCode = await main(process.argv[2]);
