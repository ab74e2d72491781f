import { describe, expect, test } from 'vitest';
import { getLocationRange, getLocationText } from '../../../support/memory.js';
import { parseIdlFields, parseIdlTypes, parseValidIdl, SHOP } from './support.js';

describe('declarations', () => {
  test('each kind of named type becomes its JSON', () => {
    expect(parseIdlTypes('enum E { A, B } = B; enum None {} fixed F(16); record R {} error X { int code; }')).toEqual([
      { type: 'enum', name: 'E', symbols: ['A', 'B'], default: 'B' },
      { type: 'enum', name: 'None', symbols: [] },
      { type: 'fixed', name: 'F', size: 16 },
      { type: 'record', name: 'R', fields: [] },
      { type: 'error', name: 'X', fields: [{ name: 'code', type: 'int' }] },
    ]);
  });

  test.each([
    ['record R {}', ''],
    ['namespace a.b; record R {}', 'a.b'],
    ['namespace a.`error`; record R {}', 'a.error'],
    ['protocol P { record R {} }', ''],
    ['@namespace("a") protocol P { record R {} }', 'a'],
    ['@namespace("ignored") protocol a.b.P { record R {} }', 'a.b'],
  ])('%s encloses its types in "%s"', (text, namespace) => {
    expect(parseValidIdl(text).definitions.map((top) => top.namespace)).toEqual([namespace]);
  });

  test('`schema` gives the main schema, which may refer ahead', () => {
    const { main, definitions } = parseValidIdl('namespace a; schema array<R?>; record R {}');
    expect(main).toMatchObject({ json: { type: 'array', items: ['null', 'R'] }, namespace: 'a' });
    expect(definitions.map(({ json }) => json.name)).toEqual(['R']);
    expect(parseValidIdl('record R {}').main).toBeUndefined();
  });

  test('imports may stand between declarations', () => {
    const { imports } = parseValidIdl(
      'import idl "a.avdl"; record R {} import protocol "b c.avpr"; import schema "../é.avsc";',
    );
    expect(imports.map(({ kind, path, location }) => [kind, path, getLocationText(location)])).toEqual([
      ['idl', 'a.avdl', '"a.avdl"'],
      ['protocol', 'b c.avpr', '"b c.avpr"'],
      ['schema', '../é.avsc', '"../é.avsc"'],
    ]);
  });

  test('a message leaves only the types that it uses', () => {
    const text = 'protocol P { @x(1) A? get(B b, array<C> c = []) throws D, E; void `error`() oneway; record all(); }';
    expect(parseIdlTypes(text)).toEqual([['null', 'A'], 'B', { type: 'array', items: 'C' }, 'D', 'E', 'record']);
  });

  test('a file of comments, and text after Ctrl-Z, declare nothing', () => {
    expect(parseIdlTypes('// nothing yet')).toEqual([]);
    expect(parseIdlTypes('record R {}\u001a record S {')).toHaveLength(1);
  });
});

describe('types', () => {
  test.each([
    ['bytes', 'bytes'],
    ['null', 'null'],
    ['date', { type: 'int', logicalType: 'date' }],
    ['time_ms', { type: 'int', logicalType: 'time-millis' }],
    ['timestamp_ms', { type: 'long', logicalType: 'timestamp-millis' }],
    ['local_timestamp_ms', { type: 'long', logicalType: 'local-timestamp-millis' }],
    ['uuid', { type: 'string', logicalType: 'uuid' }],
    ['decimal(9,2)', { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 }],
    ['decimal(9)', { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 0 }],
    ['map<array<a.B>>', { type: 'map', values: { type: 'array', items: 'a.B' } }],
    ['union { int, null, B }', ['int', 'null', 'B']],
    ['array<string?>', { type: 'array', items: ['null', 'string'] }],
    ['`date`', 'date'],
    ['map', 'map'],
    ['decimal', 'decimal'],
    ['Данные', 'Данные'],
    ['constructor', 'constructor'],
  ])('%s', (written, type) => {
    expect(parseIdlFields(`${written} a;`)).toEqual([{ name: 'a', type }]);
  });

  test('each name of a declaration has its own default, which orders the branches of `?`', () => {
    expect(parseIdlFields('string? a, b = null, c = "x"; R? d = {}; int? e = 0;')).toEqual([
      { name: 'a', type: ['null', 'string'] },
      { name: 'b', type: ['null', 'string'], default: null },
      { name: 'c', type: ['string', 'null'], default: 'x' },
      { name: 'd', type: ['R', 'null'], default: {} },
      { name: 'e', type: ['int', 'null'], default: 0 },
    ]);
  });

  test('keywords and letters of any script are names', () => {
    const names = parseIdlFields('int record, `int`, null, _a1, größe, 文字列, 𐐀, `NaN`;').map(({ name }) => name);
    expect(names).toEqual(['record', 'int', 'null', '_a1', 'größe', '文字列', '𐐀', 'NaN']);
  });
});

describe('annotations', () => {
  test('apply to the element that follows them', () => {
    const text = `@namespace("n") @aliases(["Old"]) @my-key.\`string\`({"a": [1]}) record R {
      @a(1) array<@b(2) int> @order("IGNORE") @aliases(["x"]) list, other;
      @c(3) string? text;
    }`;
    const list = { type: 'array', items: { type: 'int', b: 2 }, a: 1 };
    expect(parseIdlTypes(text)).toEqual([
      {
        type: 'record',
        name: 'R',
        namespace: 'n',
        aliases: ['Old'],
        'my-key.string': { a: [1] },
        fields: [
          { name: 'list', type: list, order: 'ignore', aliases: ['x'] },
          { name: 'other', type: list },
          { name: 'text', type: ['null', { type: 'string', c: 3 }] },
        ],
      },
    ]);
  });

  test('are not allowed on a union or a symbol', () => {
    expect(parseIdlFields('@a(1) union { null, int } a;')[0].type).toEqual(['null', 'int']);
    expect(parseIdlTypes('enum E { @a(1) A }')[0].symbols).toEqual(['A']);
  });

  test('may repeat, and the last counts', () => {
    const { definitions, document } = parseValidIdl('@a(1) @a(2) fixed F(1);');
    expect(definitions[0].json.a).toBe(2);
    expect(document.findDuplicateKeys()).toEqual([]);
  });

  test('`__proto__` is only a name', () => {
    const [type] = parseIdlTypes('@__proto__({"name": "X"}) record R {}');
    expect(Object.keys(type)).toContain('__proto__');
    expect(Object.getPrototypeOf(type)).toBe(Object.prototype);
  });
});

describe('values', () => {
  test.each([
    ['0', 0],
    ['-12', -12],
    ['5L', 5],
    ['010', 8],
    ['-0x1F', -31],
    ['9007199254740991', 9007199254740991],
    ['9007199254740993', 9007199254740993n],
    ['-9223372036854775808L', -9223372036854775808n],
    ['1.', 1],
    ['+.5', 0.5],
    ['-1.5e-3', -0.0015],
    ['2f', 2],
    ['1E3d', 1000],
    ['0x1.8p1', 3],
    ['NaN', 'NaN'],
    ['-NaN', 'NaN'],
    ['+Infinity', 'Infinity'],
    ['-Infinity', '-Infinity'],
    ['1e999', 'Infinity'],
    ['true', true],
    [String.raw`"\"\\\'\n\u00e9\101\0\477"`, "\"\\'\néA\0'7"],
    ['"// /* */"', '// /* */'],
    ['{"a": [null, {}], "b": []}', { a: [null, {}], b: [] }],
  ])('%s', (written, value) => {
    expect(parseIdlFields(`T a = ${written};`)[0].default).toEqual(value);
  });
});

describe('doc comments', () => {
  test.each([
    ['/** One line. */', 'One line.'],
    ['/**\n   * Stars\n   *\n   *   go.\n   */', 'Stars\n\n  go.'],
    ['/**\r\n ** Two\r\n ** stars\r\n */', 'Two\r\nstars'],
    ['/** First\n      second\n        third */', 'First\nsecond\n  third'],
    ['/** Earlier. */ /** Last. */ /* plain */ // line\n', 'Last.'],
    ['/* plain */', undefined],
  ])('%j', (comment, doc) => {
    expect(parseIdlTypes(`${comment} record R {}`)[0].doc).toBe(doc);
  });

  test("a name's own comment wins over its declaration's, and a stray one is dropped", () => {
    const docs = parseIdlFields('/** All. */ int a, /** Own. */ b /** Stray. */; int c;').map(({ doc }) => doc);
    expect(docs).toEqual(['All.', 'Own.', undefined]);
  });
});

describe('locations', () => {
  test.each(['\n', '\r\n', '\r'])('point into the IDL, with line end %j', (lineEnd) => {
    const { document, definitions } = parseValidIdl(SHOP.replaceAll('\n', lineEnd));
    const [status, , order] = definitions.map(({ json }) => json);
    const [id, note, error, , prices] = order.fields;
    const locateValue = (...path) => [
      getLocationRange(document.getLocation(...path)).line,
      getLocationText(document.getLocation(...path)),
    ];
    expect(locateValue(order, 'name')).toEqual([20, 'Order']);
    expect(locateValue(order, 'revision')).toEqual([19, '2']);
    expect(locateValue(status.symbols, 1)).toEqual([14, 'PAID']);
    expect(locateValue(status, 'default')).toEqual([15, 'OPEN']);
    expect(locateValue(id)).toEqual([22, 'uuid id;']);
    expect(locateValue(id.type, 'logicalType')).toEqual([22, 'uuid']);
    expect(locateValue(note)).toEqual([23, 'note = "a\\tb"']);
    expect(locateValue(error, 'type')).toEqual([23, 'string?']);
    expect(locateValue(prices.type.items.values, 'scale')).toEqual([25, '2']);
    expect(getLocationText(definitions.at(-1).location)).toBe('Refused');
  });
});
