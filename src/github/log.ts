import { info, setSecret } from '@actions/core';
import { maskMessage } from '../model/secrets/mask.js';
import { sanitiseForLog } from '../text/plain-text.js';

/** The step's log. All input is untrusted text. */
export class Log {
  /** They become annotations at the end, where they share GitHub's limit with the findings. */
  readonly warnings: string[] = [];
  /** Notes that explain the verdict. They are also shown in the summary and the comment. */
  readonly notes: string[] = [];
  private readonly secrets: string[] = [];

  readonly info = (message: string): void => info(sanitiseForLog(message));

  warn(message: string): void {
    this.warnings.push(message);
  }

  writeNote(message: string): void {
    this.notes.push(message);
    this.info(message);
  }

  warnAndNote(message: string): void {
    this.warnings.push(message);
    this.notes.push(message);
  }

  mask(secrets: readonly string[]): void {
    for (const secret of secrets) setSecret(secret);
    this.secrets.push(...secrets);
  }

  /** The runner masks the log, but not what goes to the API. */
  redact(text: string): string {
    return maskMessage(this.secrets.reduce((result, secret) => result.replaceAll(secret, '***'), text));
  }
}
