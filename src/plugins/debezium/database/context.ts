import type { SourceLocation } from '../../../model/source.js';
import type { AnalysisWarning } from '../analysis-warning.js';
import type { Statement } from '../sql/script.js';
import type { Database } from './database.js';
import type { Edit } from './model.js';

export interface StatementContext {
  readonly database: Database;
  readonly statement: Statement;
  /** `location` defaults to the entire statement. */
  createEdit(location?: SourceLocation): Edit;
  addWarning(warning: AnalysisWarning): void;
}
