import type { Direction } from '../../../model/mode.js';
import type { SourceLocation } from '../../../model/source.js';
import type { CompareOptions, Difference } from '../../format.js';
import {
  createMethodDifference,
  createMethodRemoval,
  type MethodLocation,
  rpcChanged,
  rpcTypeReplaced,
} from '../../services.js';
import { getTypeSignature } from '../logical-types.js';
import { describeType, getBranches, getBranchName, isCollection, isNamed, listSubtypes, type Type } from '../model.js';
import { findReaderCandidates, Readability } from '../resolution.js';
import type { AvroSchema } from '../schema.js';
import { getMessageSignature } from './link.js';
import type { Message, Parameter } from './model.js';

// The server reads the parameters and the caller reads the response and the errors, each with Avro's schema resolution.
// What breaks the existing callers is reported in every mode. What breaks only a new caller of an old server is forward.

const NEW_CALLERS = {
  directions: ['forward'] as readonly Direction[],
  consequence: 'callers on this version fail against a server on an earlier one',
};
const OLD_CALLERS = {
  directions: undefined,
  consequence: 'callers on an earlier version fail against a server on this one',
};

interface MessageVersions {
  readonly oldMessage: Message;
  readonly newMessage: Message;
  readonly location: MethodLocation;
}

export function compareProtocols(
  oldAvroSchema: AvroSchema,
  newAvroSchema: AvroSchema,
  { intermediateVersions }: CompareOptions,
): Difference[] {
  const [oldProtocol, newProtocol] = [oldAvroSchema.protocol, newAvroSchema.protocol];
  if (!oldProtocol || !newProtocol) return [];
  const latest = (intermediateVersions?.at(-1) as AvroSchema | undefined)?.protocol ?? oldProtocol;
  const added = [...newProtocol.messages.values()].filter(({ name }) => !latest.messages.has(name));
  const service = { kind: 'Protocol', name: newProtocol.name } as const;
  return [...oldProtocol.messages.values()].flatMap((message) => {
    const { name, importedFrom } = message;
    // The imported protocol has its own findings.
    if (importedFrom !== undefined && newProtocol.imports.includes(importedFrom)) return [];
    const newMessage = newProtocol.messages.get(name);
    const messageLocation: SourceLocation = newMessage?.location ?? newAvroSchema.location;
    const location = { service, name, location: messageLocation };
    if (!newMessage) {
      const renamed = added.find((other) => getMessageSignature(other) === getMessageSignature(message));
      return createMethodRemoval(location, renamed?.name);
    }
    const differences = compareMessages({ oldMessage: message, newMessage, location });
    // If the latest version already has this signature, any new break comes from an edit inside one of its types.
    const previous = latest === oldProtocol ? undefined : latest.messages.get(name);
    if (!previous || getMessageSignature(previous) !== getMessageSignature(newMessage)) return differences;
    return differences.map((difference) => ({
      ...difference,
      breaks: difference.breaks.map((schemaBreak) => ({ ...schemaBreak, inherited: true as const })),
    }));
  });
}

function compareMessages(messages: MessageVersions): Difference[] {
  const { oldMessage, newMessage, location } = messages;
  const parameters = compareParameters(messages);
  if (oldMessage.isOneWay === newMessage.isOneWay) {
    const response = compareSignatureTypes(location, 'response', oldMessage.response, newMessage.response, 'caller');
    return [...parameters, ...response, ...compareErrors(messages)];
  }
  const oneWay = createMethodDifference(location, {
    rule: rpcChanged,
    element: 'one-way',
    newValue: String(newMessage.isOneWay),
    cause: newMessage.isOneWay ? 'becomes one-way' : 'is no longer one-way',
    consequence: 'a caller and a server on different versions disagree on whether there is a response',
  });
  return [...parameters, oneWay];
}

/** The parameters are resolved like the fields of a record: by name, or by one of the reader's aliases. */
function findWriterParameter({ name, aliases }: Parameter, writer: Message): Parameter | undefined {
  const { parameters } = writer;
  return parameters.find((other) => other.name === name) ?? parameters.find((other) => aliases.includes(other.name));
}

function compareParameters({ oldMessage, newMessage, location }: MessageVersions): Difference[] {
  const findUnmatched = (reader: Message, writer: Message): Parameter[] =>
    reader.parameters.filter((parameter) => parameter.default === undefined && !findWriterParameter(parameter, writer));
  const added = findUnmatched(newMessage, oldMessage).map(({ name }) =>
    createMethodDifference(location, {
      rule: rpcChanged,
      element: `parameter "${name}"`,
      newValue: 'required',
      cause: `has a new parameter "${name}" with no default`,
      consequence: OLD_CALLERS.consequence,
      remedy: `Give "${name}" a default.`,
    }),
  );
  const removed = findUnmatched(oldMessage, newMessage).map(({ name }) =>
    createMethodDifference(location, {
      rule: rpcChanged,
      element: `parameter "${name}"`,
      newValue: 'removed',
      cause: `no longer has the parameter "${name}", which had no default`,
      consequence: NEW_CALLERS.consequence,
      directions: NEW_CALLERS.directions,
      remedy: `Keep "${name}". To retire it, give it a default first, and remove it once every server has that version.`,
    }),
  );
  const retyped = newMessage.parameters.flatMap((parameter) => {
    const source = findWriterParameter(parameter, oldMessage);
    return source
      ? compareSignatureTypes(location, `parameter "${source.name}"`, source.type, parameter.type, 'server')
      : [];
  });
  return [...added, ...removed, ...retyped];
}

function compareSignatureTypes(
  location: MethodLocation,
  element: string,
  oldType: Type,
  newType: Type,
  reader: 'caller' | 'server',
): Difference[] {
  const [oldSignature, newSignature] = [getTypeSignature(oldType), getTypeSignature(newType)];
  if (oldSignature === newSignature) return [];
  const [readsOld, readsNew] = [canRead(newType, oldType), canRead(oldType, newType)];
  const [servesOldCallers, servesNewCallers] = reader === 'server' ? [readsOld, readsNew] : [readsNew, readsOld];
  const cause = `changes the type of its ${element} from \`${oldSignature}\` to \`${newSignature}\``;
  const edit = { element, newValue: newSignature, cause, replacedType: findReplacedType(oldType, newType) };
  if (!servesOldCallers || !servesNewCallers) {
    const { directions, consequence } = servesOldCallers ? NEW_CALLERS : OLD_CALLERS;
    return [createMethodDifference(location, { ...edit, rule: rpcChanged, consequence, directions })];
  }
  const formatSortedBranches = (type: Type): string => getBranches(type).map(getTypeSignature).sort().join();
  if (formatSortedBranches(oldType) === formatSortedBranches(newType)) return [];
  const consequence = 'calls still decode, but generated code changes and the values may mean something else';
  return [createMethodDifference(location, { ...edit, rule: rpcTypeReplaced, consequence })];
}

/** A named type that keeps its full name counts as readable, because the edits inside it are reported on the type. */
function canRead(reader: Type, writer: Type): boolean {
  return getBranches(writer).every((writerBranch) =>
    findReaderCandidates(reader, writerBranch).some((candidate) => {
      if (isCollection(candidate) && isCollection(writerBranch))
        return canRead(candidate.element, writerBranch.element);
      return (
        getBranchName(candidate) === getBranchName(writerBranch) || new Readability().canRead(candidate, writerBranch)
      );
    }),
  );
}

/** Set when two types differ in nothing but one named type. */
function findReplacedType(oldType: Type, newType: Type): Difference['replacedType'] {
  const formatShape = (type: Type): string =>
    describeType(type, (leaf) => (isNamed(leaf) ? '' : getTypeSignature(leaf)));
  if (formatShape(oldType) !== formatShape(newType)) return undefined;
  const [oldNames = [], newNames = []] = [oldType, newType].map((type) =>
    listSubtypes(type).filter(isNamed).map(getBranchName),
  );
  const replaced = oldNames.flatMap((name, index) =>
    name === newNames[index] ? [] : { oldName: name, newName: `${newNames[index]}` },
  );
  return replaced.length === 1 ? replaced[0] : undefined;
}

/** A caller fails on an error that it does not declare. */
function compareErrors({ oldMessage, newMessage, location }: MessageVersions): Difference[] {
  const findUndeclared = (thrower: Message, caller: Message): string[] =>
    thrower.errors
      .filter((error) => !caller.errors.some((declaredError) => canRead(declaredError, error)))
      .map(getBranchName);
  const [added, removed] = [findUndeclared(newMessage, oldMessage), findUndeclared(oldMessage, newMessage)];
  const [replacedType] =
    added.length === 1 && removed.length === 1 ? [{ oldName: `${removed[0]}`, newName: `${added[0]}` }] : [];
  const reportError = (name: string, isAdded: boolean): Difference => {
    const { directions, consequence } = isAdded ? OLD_CALLERS : NEW_CALLERS;
    return createMethodDifference(location, {
      rule: rpcChanged,
      element: `error ${name}`,
      newValue: isAdded ? 'added' : 'removed',
      cause: `${isAdded ? 'now throws' : 'no longer throws'} "${name}"`,
      consequence: `${consequence} that throws it`,
      remedy: 'Keep the list of errors. For another list, add a message under a new name.',
      directions,
      replacedType,
    });
  };
  return [...added.map((name) => reportError(name, true)), ...removed.map((name) => reportError(name, false))];
}
