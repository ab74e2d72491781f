import { readOptionStatement } from './options.js';
import type { Reader } from './reader.js';
import type { MethodSyntax, MethodTypeSyntax, OptionSyntax, ServiceSyntax } from './tree.js';

export function readService(reader: Reader): ServiceSyntax {
  const { start } = reader.consume();
  const name = reader.readName('a service name');
  const bodyStart = reader.end;
  const options: OptionSyntax[] = [];
  const methods: MethodSyntax[] = [];
  reader.readBlock(() =>
    reader.isAt('option') ? readOptionStatement(reader, options) : methods.push(readMethod(reader)),
  );
  return { kind: 'service', name, start, end: reader.previousEnd, bodyStart, options, methods };
}

function readMethod(reader: Reader): MethodSyntax {
  const { start } = reader;
  reader.expect('rpc');
  const name = reader.readName('a method name');
  const request = readMethodType(reader);
  reader.expect('returns');
  const response = readMethodType(reader);
  const options: OptionSyntax[] = [];
  if (!reader.isAt('{')) reader.endStatement();
  else
    reader.readBlock(() =>
      reader.isAt('option') ? readOptionStatement(reader, options) : reader.failUnexpected('`option`'),
    );
  return { name, request, response, options, start, end: reader.previousEnd };
}

function readMethodType(reader: Reader): MethodTypeSyntax {
  reader.expect('(');
  // A message may itself be called `stream`.
  const streams = reader.isAt('stream') && reader.peek() !== ')';
  if (streams) reader.advance();
  const type = reader.readDottedName('a message name');
  reader.expect(')');
  return { ...type, streams };
}
