import type { Node } from 'libpg-query';
import { getErrorMessage } from '../../../model/errors.js';
import { FINGERPRINT_KEYS } from '../fingerprint-keys.js';
import { filterNodes, getConstantText, getNode } from '../sql/nodes.js';
import { createNestedScript, getStatementText, type Statement } from '../sql/script.js';
import { evaluateCondition } from './conditions.js';
import { SqlRejection } from './database.js';
import type { Session } from './session.js';
import { mayNarrowReplication } from './statement-coverage.js';

interface Expression {
  readonly PLpgSQL_expr?: { readonly query?: string };
}

/** One PL/pgSQL statement: an object with one key, its kind. */
type PlStatement = Readonly<Record<string, PlStatementBody>>;

interface PlStatementBody {
  readonly body?: PlStatement[];
  readonly sqlstmt?: Expression;
  readonly expr?: Expression;
  readonly query?: Expression;
  readonly cond?: Expression;
  readonly then_body?: PlStatement[];
  readonly stmts?: PlStatement[];
  readonly elsif_list?: PlStatement[];
  readonly case_when_list?: PlStatement[];
  readonly else_body?: PlStatement[];
  readonly else_stmts?: PlStatement[];
  readonly action?: PlStatement[];
  readonly conditions?: Record<string, { condname?: string }>[];
  readonly exceptions?: Record<string, { exc_list?: PlStatement[] }>;
}

/** SQL that can change the columns or the key of a table. */
export const CHANGES_TABLES =
  /\b(?:alter|create|drop)\s+(?:unlogged\s+)?(?:table|type|domain|schema)\b|\bunique\s+index\b|\bdrop\s+index\b/i;
const SCHEMA_NEUTRAL_START =
  /^\W*(?:format\s*\(\W*)?(?:select|insert|update|delete|with|grant|revoke|comment|analyze|refresh|truncate|set|reindex|(?:create|alter|drop)\s+(?:or\s+replace\s+)?(?:trigger|function|view|materialized|sequence|role|user|policy|publication|database|default|extension)|create\s+index|alter\s+table\s+\S+\s+(?:owner|(?:enable|disable|force)\s|replica\s+identity))\b/i;

const listBodies = (statements: readonly PlStatement[] = []): PlStatementBody[] =>
  statements.flatMap((plStatement) => Object.values(plStatement));
const getSql = (expression: Expression | undefined): string => expression?.PLpgSQL_expr?.query ?? '';

/** Interprets a DO block, or the body of a function that a migration calls. */
export class Procedure {
  private readonly session: Session;
  private readonly statement: Statement;
  /** The offset from which to search for the next SQL fragment, because the tree has no offsets. */
  private cursor: number;
  private hasReturned = false;
  /** An undecided branch may have returned, so that nothing after it is certain to run. */
  private mayHaveReturned = false;

  constructor(session: Session, statement: Statement) {
    this.session = session;
    this.statement = statement;
    this.cursor = statement.start;
  }

  run(): void {
    const { node } = this.statement;
    const options = filterNodes(
      'DefElem',
      getNode('DoStmt', node)?.args ?? getNode('CreateFunctionStmt', node)?.options,
    );
    const getOption = (name: string): Node | undefined => options.find(({ defname }) => defname === name)?.arg;
    const language = getNode('String', getOption('language'))?.sval?.toLowerCase() ?? 'plpgsql';
    const text = getStatementText(this.statement);
    if (language === 'sql') this.runSql(getNode('String', getNode('List', getOption('as'))?.items?.[0])?.sval ?? '');
    else if (language === 'plpgsql') this.runStatements(this.parse(text));
    else if (CHANGES_TABLES.test(text)) this.session.warnDynamicSql(this.statement.location, text);
  }

  private parse(text: string): PlStatement[] {
    try {
      const tree = this.session.parser.parseProcedure(text) as {
        plpgsql_funcs?: Record<string, { action: PlStatement }>[];
      };
      return (tree.plpgsql_funcs ?? []).flatMap((routine) => Object.values(routine).map(({ action }) => action));
    } catch (error) {
      // Without a catalog the parser also rejects some valid bodies, but never with a syntax error.
      if (/^syntax error/.test(getErrorMessage(error)))
        this.session.addError(this.statement.location, getErrorMessage(error), text);
      else if (CHANGES_TABLES.test(text)) this.session.warnDynamicSql(this.statement.location, text);
      return [];
    }
  }

  private runStatements(statements: readonly PlStatement[] = []): void {
    for (const [kind, plStatement] of statements.flatMap((statementNode) => Object.entries(statementNode))) {
      if (this.hasReturned) return;
      const run = (): void => this.runStatement(kind.replace('PLpgSQL_stmt_', ''), plStatement);
      if (this.mayHaveReturned) this.runUndecided([run]);
      else run();
    }
  }

  private runStatement(kind: string, plStatement: PlStatementBody): void {
    if (kind === 'block') this.runBlock(plStatement);
    else if (kind === 'execsql') this.runSql(getSql(plStatement.sqlstmt));
    else if (kind === 'perform' || kind === 'call') this.runSql(getSql(plStatement.expr));
    else if (kind === 'dynexecute') this.execute(getSql(plStatement.query));
    else if (kind === 'commit') this.session.commit();
    else if (kind === 'return') this.hasReturned = true;
    else if (kind === 'if')
      this.runIf(
        [{ cond: plStatement.cond, stmts: plStatement.then_body }, ...listBodies(plStatement.elsif_list)],
        plStatement.else_body,
      );
    else {
      const branches = [
        plStatement.body,
        ...listBodies(plStatement.case_when_list).map(({ stmts }) => stmts),
        plStatement.else_stmts,
      ];
      this.runUndecided(branches.filter(Boolean).map((branch) => () => this.runStatements(branch)));
    }
  }

  private runBlock({ body, exceptions = {} }: PlStatementBody): void {
    const checkpoint = this.session.database.createCheckpoint();
    try {
      this.runStatements(body);
    } catch (error) {
      if (!(error instanceof SqlRejection)) throw error;
      const handler = listBodies(Object.values(exceptions)[0]?.exc_list).find(({ conditions = [] }) =>
        conditions.flatMap(Object.values).some(({ condname }) => condname === 'others' || condname === error.condition),
      );
      if (!handler) throw error;
      this.session.database.rollBack(checkpoint);
      this.runStatements(handler.action);
    }
  }

  private runIf(
    [branch, ...remainingBranches]: readonly PlStatementBody[],
    otherwise: PlStatement[] | undefined,
  ): void {
    const condition = branch && this.parseExpression(getSql(branch.cond));
    const isTrue = condition && evaluateCondition(this.session.database, condition);
    if (!branch) this.runStatements(otherwise);
    else if (isTrue === true) this.runStatements(branch.stmts);
    else if (isTrue === false) this.runIf(remainingBranches, otherwise);
    else this.runUndecided([() => this.runStatements(branch.stmts), () => this.runIf(remainingBranches, otherwise)]);
  }

  /**
   * Keeps the effect of the first branch that changes a table, and adds a warning for the tables that any branch
   * changes.
   */
  private runUndecided(branches: readonly (() => void)[]): void {
    const { database } = this.session;
    const tables = new Set<string>();
    for (const branch of branches) {
      const checkpoint = database.createCheckpoint();
      const isFirst = tables.size === 0;
      try {
        branch();
      } catch (error) {
        if (!(error instanceof SqlRejection)) throw error;
        // A branch that would fail is assumed to be excluded by its condition.
        database.rollBack(checkpoint);
      }
      for (const name of database.listChangedTables(checkpoint)) tables.add(name);
      if (!isFirst) database.rollBack(checkpoint);
      this.mayHaveReturned ||= this.hasReturned;
      this.hasReturned = false;
    }
    if (tables.size === 0) return;
    this.session.addWarning({
      kind: 'conditional-sql',
      key: FINGERPRINT_KEYS.conditionalSql,
      location: this.statement.location,
      tables: [...tables],
      cause:
        'This block changes tables under a condition that only the database can decide, and is checked as if the condition were true',
      remedy: 'Write the change as plain SQL, with IF EXISTS or IF NOT EXISTS where it may have been made already.',
    });
  }

  private parseExpression(sql: string): Node | undefined {
    const [parsed] = this.session.parser.parseStatements(`SELECT ${sql}`);
    return filterNodes('ResTarget', getNode('SelectStmt', parsed?.node)?.targetList)[0]?.val;
  }

  private execute(expression: string): void {
    const sql = getConstantText(this.parseExpression(expression));
    const script = createNestedScript(this.statement, expression, this.cursor);
    const location = { source: script.source, getSpan: () => script.toSource({ start: 0, end: expression.length }) };
    if (sql !== undefined) this.runSql(sql);
    else if (!SCHEMA_NEUTRAL_START.test(expression) || /;\s*\w/.test(expression))
      this.session.warnDynamicSql(location, expression);
    else if (mayNarrowReplication(expression))
      this.session.addUnmodelledStatement({ effect: 'unknown', location, getIdentity: () => expression });
  }

  private runSql(sql: string): void {
    const script = createNestedScript(this.statement, sql, this.cursor);
    const found = this.statement.script.text.indexOf(sql, this.cursor);
    if (found >= 0 && found < this.statement.end) this.cursor = found + sql.length;
    this.session.runNested(script);
  }
}
