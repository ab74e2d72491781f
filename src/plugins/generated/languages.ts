/** The subset of a language's syntax needed to find a class and its fields. */
export interface Language {
  readonly extensions: readonly string[];
  /** Comments and string literals. A comment is in the first group. */
  readonly literals: RegExp;
  /** The start of a type's declaration, up to the end of its name, which is the first group that matches. */
  readonly declaration: RegExp;
  /** A member, in a text where all that is nested deeper is blank. Its name is the first group that matches. */
  readonly member: RegExp;
  /** Gives a member another name in the schema, which is the first group. */
  readonly rename?: RegExp;
  /** `rename` comes after its member, and not before it. */
  readonly renamesAfter?: boolean;
  /** A header that ends in a colon starts an indented body. */
  readonly hasIndentedBodies?: boolean;
  /** The brackets after the name contain the base classes, and not the fields of a constructor. */
  readonly hasBasesInBrackets?: boolean;
}

const C_LITERALS = /(\/\/.*|\/\*[\s\S]*?\*\/)|"""[\s\S]*?"""|`[^`]*`|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;

/** Kotlin and Scala put a name, not a string, in backticks. */
const JVM_LITERALS = /(\/\/.*|\/\*[\s\S]*?\*\/)|"""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'/g;

const JVM_RENAME =
  /@(?:\w+:)?(?:JsonProperty|JsonGetter|SerialName|SerializedName|AvroName|JsonbProperty)\(\s*(?:value\s*=\s*)?"([^"\n]+)"/g;

/** A getter; a field, a record's component, a property or a method after its type; or an enum's constant. */
const TYPED_MEMBER =
  /\b(?:get|is)([A-Z]\w*)(?=\()|(?<=[\w>\]?]\s{1,80})(\w+)(?=\s*[;=,(){])|(?<=[{,]\s{0,200})([A-Z]\w*)(?=\s*[,;(=}])/g;

export const LANGUAGES: readonly Language[] = [
  {
    extensions: ['.java'],
    literals: JVM_LITERALS,
    declaration: /(?<![.\w])(?:class|record|enum|interface)\s+([A-Z]\w*)/g,
    member: TYPED_MEMBER,
    rename: JVM_RENAME,
  },
  {
    extensions: ['.kt'],
    literals: JVM_LITERALS,
    declaration: /(?<![:\w])(?:class|interface|object)\s+(\w+)/g,
    member: /\bva[lr]\s+`?(\w+)|\bfun\s+(?:get(?=[A-Z]))?(\w+)|(?<=[{,]\s{0,200})([A-Z]\w*)(?=\s*[,;(}])/g,
    rename: JVM_RENAME,
  },
  {
    extensions: ['.scala'],
    literals: JVM_LITERALS,
    declaration: /\b(?:class|trait|enum)\s+(\w+)/g,
    member: /\b(\w+)(?=`?\s*:)|\bcase\s+([A-Z]\w*)/g,
    rename: JVM_RENAME,
    hasIndentedBodies: true,
  },
  {
    extensions: ['.py'],
    literals: /(#.*)|"""[\s\S]*?"""|'{3}[\s\S]*?'{3}|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g,
    declaration: /^[ \t]*class\s+(\w+)/gm,
    member: /^[ \t]+(\w+)(?=[ \t]*[:=])|^[ \t]+def (\w+)/gm,
    rename: /\b(?:serialization_|validation_)?alias\s*=\s*["']([^"'\n]+)["']/g,
    renamesAfter: true,
    hasIndentedBodies: true,
    hasBasesInBrackets: true,
  },
  {
    extensions: ['.cs'],
    literals: JVM_LITERALS,
    declaration: /\b(?:record\s+(?:class|struct)|class|record|struct|enum|interface)\s+([A-Z]\w*)/g,
    member: TYPED_MEMBER,
    rename: /\b(?:JsonPropertyName|JsonProperty|DataMember|AvroField)\(\s*(?:\w*Name\s*=\s*)?"([^"\n]+)"/g,
  },
  {
    extensions: ['.ts', '.tsx', '.mts', '.cts'],
    literals: C_LITERALS,
    // The last form is a Zod or TypeBox object.
    declaration:
      /\b(?:class|interface|enum)\s+(\w+)|\btype\s+(\w+)(?=\s*[=<])|\bconst\s+(\w+?)(?=(?:Schema)?\s*=\s*\w+\s*\.\w*[oO]bject\()/g,
    member: /\b(\w+)(?=[?!]?\s*[:=])|(?<=[{,]\s{0,200})([A-Z]\w*)(?=\s*[,}])/g,
  },
  {
    extensions: ['.go'],
    literals: C_LITERALS,
    declaration: /^[ \t]*(?:type\s+)?(\w+)(?=(?:\[[^\]\n]*\])?[ \t]+struct\s*\{)/gm,
    member: /^[ \t]*(\w+)(?=[ \t,]+[\w*[])|(?<=^[ \t]*\w+(?:, \w+){0,9}, )(\w+)/gm,
    rename: /\b(?:json|avro):"([^",\n]+)/g,
    renamesAfter: true,
  },
];

export function detectLanguage(path: string): Language | undefined {
  return LANGUAGES.find(({ extensions }) => extensions.some((extension) => path.endsWith(extension)));
}
