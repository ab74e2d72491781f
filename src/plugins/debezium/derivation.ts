import type { Difference, Schema } from '../../formats/format.js';
import type { Derivation } from '../../formats/subject.js';
import type { SourceLocation } from '../../model/source.js';
import { type TableSchema, toTableSchema } from './capture.js';
import { explainField } from './findings/column-changes.js';
import { rewriteDifferenceForSql } from './findings/differences.js';

/** Maps results about a table's Avro schema back to its SQL. */
export class TableDerivation implements Derivation {
  private readonly getTable: () => TableSchema;

  constructor(getTable: () => TableSchema) {
    this.getTable = getTable;
  }

  describeError(): string | undefined {
    const { state, capture } = this.getTable();
    const [[invalid], [error]] = [state.invalidNames, capture.history.errors];
    if (invalid) return `Avro does not allow the name "${invalid.name}"`;
    return error && `${error.location.source.path} does not parse`;
  }

  translateDifference(difference: Difference, previous: Schema | undefined): Difference {
    const oldTable = toTableSchema(previous);
    return rewriteDifferenceForSql(difference, [oldTable?.state.table], oldTable, this.getTable());
  }

  locateFieldEdit(name: string, previous: Schema | undefined): SourceLocation | undefined {
    return explainField(name, toTableSchema(previous)?.state.table, this.getTable())?.location;
  }
}
