import { unique } from '../../model/collections.js';
import type { SourceFile } from '../../model/source.js';
import type { ParsedFile } from '../format.js';
import { getServiceSchemaName } from '../services.js';
import { isProtocol, isUploadFile } from './detect.js';
import { isIdlPath } from './file-syntax.js';
import { readIdl } from './idl/read-idl.js';
import { readProtocol } from './idl/read-protocol.js';
import { listCandidateNames } from './names.js';
import { Outline } from './outline.js';
import { readSchema } from './read-json.js';
import { readUploadFile } from './read-upload.js';
import type { SyntaxResult, Unreadable } from './syntax.js';

type Summary = Omit<ParsedFile, 'source'>;

type SyntaxReader = (source: SourceFile) => SyntaxResult;

/**
 * Keeps the summary and the parsed content separately, each on first use. Most files need only the summary, so their
 * JSON can be freed; earlier versions need only the content.
 */
export class AvroFile implements ParsedFile {
  readonly source: SourceFile;
  private readonly readSyntax: SyntaxReader;
  private cachedContent: Outline | Unreadable | undefined;
  private summary: Summary | undefined;

  constructor(source: SourceFile, readSyntax: SyntaxReader) {
    this.source = source;
    this.readSyntax = readSyntax;
  }

  get defines(): readonly string[] {
    return this.summarise().defines;
  }

  get services(): readonly string[] | undefined {
    return this.summarise().services;
  }

  get needs(): readonly string[] {
    return this.summarise().needs;
  }

  get imports(): readonly string[] {
    return this.summarise().imports;
  }

  getContent(): Outline | Unreadable {
    this.cachedContent ??= this.read();
    return this.cachedContent;
  }

  private read(): Outline | Unreadable {
    const result = this.readSyntax(this.source);
    return result.error ? result : new Outline(result);
  }

  private summarise(): Summary {
    if (this.summary) return this.summary;
    const content = this.cachedContent ?? this.read();
    // Caching a parse error takes little memory, and re-parsing a large invalid text is slow.
    if (!(content instanceof Outline)) this.cachedContent = content;
    this.summary = createSummary(content);
    return this.summary;
  }
}

export function parseAvroFile(source: SourceFile): AvroFile {
  return new AvroFile(source, selectSyntaxReader(source));
}

function selectSyntaxReader(source: SourceFile): SyntaxReader {
  if (isIdlPath(source.path)) return readIdl;
  if (isUploadFile(source)) return readUploadFile;
  return /\.avpr$/i.test(source.path) || (!/\.avsc$/i.test(source.path) && isProtocol(source))
    ? readProtocol
    : readSchema;
}

function createSummary(content: Outline | Unreadable): Summary {
  if (!(content instanceof Outline)) return { defines: content.names, needs: [], imports: [] };
  const { protocol } = content.syntax;
  return {
    defines: [...content.byName.keys()],
    services: protocol && [getServiceSchemaName(protocol.name)],
    needs: unique(
      content.references.flatMap(({ typeName, context }) => listCandidateNames(typeName, context.namespace)),
    ),
    imports: content.syntax.imports.map(({ path }) => path),
  };
}
