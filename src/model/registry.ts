import type { FormatName } from './report.js';

export const REGISTRY_TYPES = ['confluent', 'apicurio', 'pulsar'] as const;

/** Holds, as virtual files, the types and imports that live only in the registry. */
export const REGISTRY_FOLDER = '(registry)';

export function isFromRegistry(path: string): boolean {
  return path.startsWith(`${REGISTRY_FOLDER}/`);
}

export type RegistryType = (typeof REGISTRY_TYPES)[number];

/** What a registry's parser and compatibility checks do. A format reads this, and never asks which registry it is. */
export interface RegistryChecks {
  /** The product's name, for messages. */
  readonly name: string;
  readonly avro: {
    /** It parses every schema with Java's parser, whatever its settings. */
    readonly alwaysUsesJavaParser?: boolean;
    /** It refuses a field's default that does not fit the field's type. */
    readonly validatesDefaults?: boolean;
    /** It accepts the `$` of Java's nested classes in a name. */
    readonly allowsDollarInNames?: boolean;
    /** Like Java's decoder, it does not compare the names of records. */
    readonly ignoresRecordNames?: boolean;
    readonly ignoresEnumSymbols?: boolean;
  };
  readonly protobuf: {
    /** How it pairs the fields of two versions, which decides the edits that it allows. Unset if it has no check. */
    readonly pairsFieldsBy?: 'number' | 'name';
  };
  readonly jsonSchema: {
    /** The keywords that it does not compare, with their subschemas. */
    readonly ignoredKeywords?: readonly string[];
    /** It reads a bound with draft 4's `exclusiveMinimum: true` or `exclusiveMaximum: true` as inclusive. */
    readonly ignoresExclusiveFlags?: boolean;
    /** It does not compare what applies only under a condition. */
    readonly ignoresConditions?: boolean;
    /** A property may become required if it has a default, or is not declared at all. */
    readonly allowsRequiredWithDefault?: boolean;
  };
}

/** How registries hold the schemas of one format. Registry code reads this, and never asks which format it is. */
export interface StorageConventions {
  /** The registries' word for the format, such as AVRO. */
  readonly kind: string;
  readonly mediaType: string;
  /** The ending of a virtual file that holds a registry's schema. */
  readonly extension: string;
  /** A subject holds a whole file, so an edit to one type is a new version of all the file's types. */
  readonly wholeFile: boolean;
  /** The text does not state its types' names. They come from the file, which the registry does not know. */
  readonly namedAfterFile: boolean;
  /** What the name of a reference is. Only a type that is referred to by its name can be written inline instead. */
  readonly referencesBy: 'type-name' | 'import-path' | 'uri';
  /** The imports that every registry provides itself. */
  readonly builtInImports?: RegExp;
}

/** A schema as registries hold it: one text, and the documents that it refers to. */
export interface SchemaDocument {
  readonly format: FormatName;
  readonly text: string;
  readonly references: readonly DocumentReference[];
}

export interface DocumentReference {
  /** As the referring text has it: an Avro full name, a Protobuf import path, a JSON Schema `$ref` target. */
  readonly name: string;
  /** One object for each document, however many refer to it. */
  readonly document: SchemaDocument;
  /** For a document made from the repository: its file, and the full names of the subjects that it holds. */
  readonly origin?: { readonly file: string; readonly subjects: readonly string[] };
}

/** How to reach a registry. It comes from inputs, flags or the environment, never from the repository. */
export interface RegistryOptions {
  url: string;
  /** Detected when left out. */
  type?: RegistryType;
  username?: string;
  password?: string;
  token?: string;
  oauthTokenUrl?: string;
  oauthClientId?: string;
  oauthClientSecret?: string;
  oauthScope?: string;
  oauthAudience?: string;
  /** PEM text, or the path of a PEM file. */
  clientCert?: string;
  clientKey?: string;
  ca?: string;
  headers?: Record<string, string>;
  /** Hosts that credentials may follow a redirect to. */
  trustedHosts?: string[];
  /** Apicurio's group, Confluent's context, or Pulsar's `tenant/namespace` for short topic names. */
  scope?: string;
  /** The longest that one request may take, retries included. */
  timeoutSeconds?: number;
  concurrency?: number;
}

/** One file under one registry subject. */
export interface Registration {
  subject: string;
  file: string;
  /** Left out for what a dry run would register. */
  version?: string;
}

export interface Registrations {
  /** In the order of registration. */
  registered: Registration[];
  unchanged: Registration[];
  /** The full names of schemas with no subject of their own, such as those without a topic on Pulsar. */
  unmapped: string[];
}
