import { describeFailure } from './model/errors.js';
import { printFailure } from './supervisor/stderr.js';
import { runSupervised } from './supervisor/supervise.js';

const entry = new URL('action-child.js', import.meta.url);

process.exitCode = await runSupervised(entry, [])
  // A second child process reports the crash: in an annotation, the outputs, the summary and the comment.
  .catch((error) => runSupervised(entry, [describeFailure(error)]))
  .catch(printFailure);
