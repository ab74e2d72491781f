import { getBranches, isCollection, isNamed, type Named, type RecordType, type Type } from '../model.js';
import { findReaderCandidates, findWriterFields } from '../resolution.js';
import type { Datum } from './datum.js';

/**
 * Whether Java's decoder is sure to fail on a value. It is more lenient than the resolution rules: it ignores the
 * name of a record, and in a union accepts any record whose fields fit.
 */
export function failsToDecode(datum: Datum, reader: Type): boolean {
  return new Decoder().failsToRead(datum, reader);
}

/** Nested unions of similar records make the search exponential. */
const MAX_STEPS = 200_000;

class Decoder {
  private steps = 0;

  failsToRead(datum: Datum, reader: Type): boolean {
    const { type: writer, children } = datum;
    if (++this.steps > MAX_STEPS) return false;
    if (writer.kind === 'union') return children.some((branch) => this.failsToRead(branch, reader));
    if (writer.kind === 'record') {
      const records = getBranches(reader).filter((branch) => branch.kind === 'record');
      const exact = records.filter((record) => hasNameOrAliasOf(record, writer));
      const candidates = exact.length > 0 ? exact : records;
      return !mayBeUnresolved(reader) && candidates.every((record) => this.failsAsRecord(datum, writer, record));
    }
    return findReaderCandidates(reader, writer).every((match) => {
      if (isCollection(match)) return children.some((element) => this.failsToRead(element, match.element));
      return isNamed(match) && isNamed(writer) && failsAsScalar(datum, writer, match);
    });
  }

  private failsAsRecord({ children }: Datum, writer: RecordType, reader: RecordType): boolean {
    const values = new Map([...writer.getFields().values()].map((field, index) => [field, children[index]]));
    return [...reader.getFields().values()].some((field) => {
      // A field's aliases apply only where the record's full name matches.
      const source = hasNameOrAliasOf(reader, writer)
        ? findWriterFields(field, writer)[0]
        : writer.getFields().get(field.name);
      const value = source && values.get(source);
      return value ? this.failsToRead(value, field.type) : field.default === undefined;
    });
  }
}

function hasNameOrAliasOf(reader: Named, writer: Named): boolean {
  return reader.name === writer.name || reader.aliases.includes(writer.name);
}

function mayBeUnresolved(reader: Type): boolean {
  return getBranches(reader).some(({ kind }) => kind === 'unresolved');
}

function failsAsScalar({ scalar }: Datum, writer: Named, reader: Named): boolean {
  if (reader.kind === 'enum') return reader.defaultSymbol === undefined && !reader.symbols.has(String(scalar));
  return reader.kind === 'fixed' && writer.kind === 'fixed' && reader.size !== writer.size;
}
