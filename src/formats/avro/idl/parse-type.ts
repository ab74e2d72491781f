import type { TypeExpression, TypeShape } from './ast.js';
import type { Cursor } from './cursor.js';
import { TYPE_KEYWORDS } from './keywords.js';
import { parseAnnotations, parseInteger } from './parse-value.js';

export function parseType(cursor: Cursor): TypeExpression {
  const { start } = cursor.token;
  const annotations = parseAnnotations(cursor);
  const baseStart = cursor.token.start;
  const shape = parseShape(cursor);
  const baseSpan = { start: baseStart, end: cursor.previous.end };
  if (cursor.isAt('?') && ('element' in shape || 'branches' in shape)) {
    const remedy =
      shape.kind === 'union' ? 'Add `null` to its branches.' : `Write \`union { null, ${shape.kind}<…> }\`.`;
    cursor.fail(cursor.token, `\`?\` cannot follow ${shape.kind === 'array' ? 'an' : 'a'} ${shape.kind}`, remedy);
  }
  if (cursor.isAt('[') && cursor.peek().text === ']') {
    cursor.fail(cursor.token, '`[]` does not make an array', 'Write `array<…>` around the type.');
  }
  const optional = cursor.accept('?');
  return { start, end: cursor.previous.end, annotations, shape, baseSpan, optional };
}

/** Keywords are not reserved: `map` is the name of a type unless `<` follows it. */
function parseShape(cursor: Cursor): TypeShape {
  const { text } = cursor.token;
  if (TYPE_KEYWORDS.has(text)) return { kind: 'keyword', keyword: cursor.consume().text };
  const name = cursor.parseName('a type', 'Start with a type, such as `string`, `array<int>` or the name of a record.');
  if ((text === 'array' || text === 'map') && cursor.isAt('<'))
    return cursor.parseNested(() => parseElement(cursor, text));
  if (text === 'union' && cursor.isAt('{')) return cursor.parseNested(() => parseBranches(cursor));
  if (text === 'decimal' && cursor.accept('(')) return parseDecimal(cursor);
  if (cursor.isAt('<')) {
    cursor.fail(name, 'only `array` and `map` take a type in angle brackets', 'Write `array<…>` or `map<…>`.');
  }
  return { kind: 'reference', name: name.text };
}

function parseElement(cursor: Cursor, kind: 'array' | 'map'): TypeShape {
  cursor.consume();
  const element = parseType(cursor);
  if (kind === 'map' && cursor.isAt(',')) {
    cursor.fail(
      cursor.token,
      'a map takes one type, as its keys are always strings',
      'Give the type of the values alone.',
    );
  }
  cursor.expect('>', `Close the ${kind}.`);
  return { kind, element };
}

function parseBranches(cursor: Cursor): TypeShape {
  const open = cursor.consume();
  const branches = cursor.parseList('}', () => parseType(cursor));
  if (branches.length === 0)
    cursor.fail(open, 'this union has no branches', 'List its types: `union { null, string }`.');
  return { kind: 'union', branches };
}

function parseDecimal(cursor: Cursor): TypeShape {
  const remedy = 'Give the precision and the scale: `decimal(9, 2)`.';
  const precision = parseInteger(cursor, remedy);
  const scale = cursor.accept(',') ? parseInteger(cursor, remedy) : undefined;
  cursor.expect(')', remedy);
  return { kind: 'decimal', precision, scale };
}
