import { isJsonObject, type JsonObject, type JsonValue } from '../../../text/json.js';
import { isPrimitiveKind, resolveDefinedName, splitName } from '../names.js';
import { DECLARATION_KEYWORDS, TYPE_KEYWORDS } from './keywords.js';
import { printAnnotation, printDefault, printName } from './print-value.js';

export interface PrintOptions {
  /** The namespace of the target record. */
  readonly namespace: string;
  /** The namespace of the file's types that do not declare one. */
  readonly fileNamespace: string;
  /** One level of indentation. */
  readonly indentUnit: string;
}

export interface PrintedField {
  readonly lines: readonly string[];
  /** The types that the JSON defines inline, which IDL declares separately. Each starts with an empty line. */
  readonly declarations: readonly string[];
}

const DECLARATION_KEYS = ['type', 'name', 'namespace', 'doc', 'fields', 'symbols', 'size'];

/** Prints an Avro JSON field as IDL. Returns undefined if IDL cannot express all of it. */
export function printField(field: JsonObject, options: PrintOptions): PrintedField | undefined {
  const printer = new Printer(options);
  const lines = printer.printJsonField(field, options.namespace);
  return printer.isComplete ? { lines, declarations: printer.declarations.flat() } : undefined;
}

class Printer {
  readonly declarations: string[][] = [];
  isComplete = true;
  private readonly options: PrintOptions;

  constructor(options: PrintOptions) {
    this.options = options;
  }

  printJsonField(field: JsonObject, namespace: string): string[] {
    const words = [
      this.printType(field.type ?? null, namespace),
      ...this.printAnnotations(field, ['name', 'type', 'doc', 'default']),
      this.printIdentifier(field.name),
      ...(field.default === undefined ? [] : ['=', printDefault(field.default, field.type)]),
    ];
    return [...printDocLines(field.doc), `${words.join(' ')};`];
  }

  private printType(type: JsonValue, namespace: string): string {
    if (Array.isArray(type)) return `union { ${type.map((branch) => this.printType(branch, namespace)).join(', ')} }`;
    if (!isJsonObject(type)) return this.printReference(String(type), namespace);
    if (DECLARATION_KEYWORDS.includes(String(type.type)) && 'name' in type) {
      return this.printReference(this.declareType(type, namespace), namespace);
    }
    const [text, printedKeys] = this.printBaseType(type, namespace);
    return [...this.printAnnotations(type, ['type', ...printedKeys]), text].join(' ');
  }

  /** Returns the type without annotations, and the JSON keys that the text represents. */
  private printBaseType(type: JsonObject, namespace: string): [text: string, printedKeys: string[]] {
    if (type.items !== undefined) return [`array<${this.printType(type.items, namespace)}>`, ['items']];
    if (type.values !== undefined) return [`map<${this.printType(type.values, namespace)}>`, ['values']];
    if (type.type === 'bytes' && type.logicalType === 'decimal') {
      return [`decimal(${type.precision}, ${type.scale ?? 0})`, ['logicalType', 'precision', 'scale']];
    }
    for (const [keyword, keywordType] of TYPE_KEYWORDS) {
      if (keywordType.type === type.type && keywordType.logicalType === type.logicalType)
        return [keyword, ['logicalType']];
    }
    return [this.printType(type.type ?? null, namespace), []];
  }

  private printReference(name: string, namespace: string): string {
    if (isPrimitiveKind(name)) return name;
    const target = splitName(name);
    return this.printIdentifier(target.namespace === namespace ? target.shortName : name);
  }

  /** Returns the type's full name. */
  private declareType(type: JsonObject, enclosing: string): string {
    const { name, shortName, namespace } = resolveDefinedName(type, enclosing);
    const printedKeys = type.type === 'enum' ? [...DECLARATION_KEYS, 'default'] : DECLARATION_KEYS;
    this.declarations.push([
      '',
      ...printDocLines(type.doc),
      ...(namespace === this.options.fileNamespace ? [] : this.printAnnotations({ namespace }, [])),
      ...this.printAnnotations(type, printedKeys),
      ...this.printBody(type, `${type.type} ${this.printIdentifier(shortName)}`, namespace),
    ]);
    return name;
  }

  private printBody(type: JsonObject, header: string, namespace: string): string[] {
    if (Array.isArray(type.symbols)) {
      const defaultSuffix = type.default === undefined ? '' : ` = ${this.printIdentifier(type.default)};`;
      return [`${header} { ${type.symbols.map((symbol) => this.printIdentifier(symbol)).join(', ')} }${defaultSuffix}`];
    }
    if (!Array.isArray(type.fields)) return [`${header}(${type.size});`];
    const lines = type.fields.filter(isJsonObject).flatMap((field) => this.printJsonField(field, namespace));
    return [`${header} {`, ...lines.map((line) => this.options.indentUnit + line), '}'];
  }

  private printAnnotations(owner: JsonObject, printedKeys: readonly string[]): string[] {
    return Object.entries(owner)
      .filter(([key]) => !printedKeys.includes(key))
      .map(([key, value]) => this.requireText(printAnnotation(key, value)));
  }

  private printIdentifier(name: JsonValue | undefined): string {
    return this.requireText(typeof name === 'string' ? printName(name) : undefined);
  }

  private requireText(text: string | undefined): string {
    if (text === undefined) this.isComplete = false;
    return text ?? '';
  }
}

function printDocLines(doc: JsonValue | undefined): string[] {
  if (typeof doc !== 'string') return [];
  const lines = doc.replaceAll('*/', '* /').split(/\r\n?|\n/);
  return lines.length === 1 ? [`/** ${lines[0]} */`] : ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'];
}
