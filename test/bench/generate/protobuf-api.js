// A gRPC API with the size and shape of temporalio/api: about 650 types in 50 files, 600 KB of text, and commits that
// each change two or three files. Most commits change the two largest files, and a few types embed most of the others.
import { createRange, generateRepository } from './repository.js';

const COMMENT = '// What the element holds, when it is set, and what a reader may assume about it.\n';
const SCALARS = ['string', 'int64', 'bool', 'bytes', 'int32'];
const METHOD_COUNT = 120;
const MAX_FIELD_COUNT = 6;
/** The report lists the versions that each edit breaks, so it is linear in the history only if this is constant. */
const BREAKING_COMMIT_COUNT = 350;

/** A type embeds types of the earlier layers. `editWeight` is the layer's share of the edits. */
const LAYERS = [
  { name: 'Status', kind: 'enum', fileCount: 14, typeCount: 60, editWeight: 1 },
  { name: 'Value', kind: 'message', fileCount: 8, typeCount: 110, editWeight: 1 },
  { name: 'Entity', kind: 'message', fileCount: 25, typeCount: 175, editWeight: 3 },
  { name: 'Attributes', kind: 'message', fileCount: 1, typeCount: 60, editWeight: 1 },
  { name: 'Payload', kind: 'message', fileCount: 1, typeCount: 2 * METHOD_COUNT, editWeight: 2 },
];

/** Returns a function that draws an integer below its argument. */
function createRandom(seed) {
  let state = seed + 1;
  return (limit) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
}

class Api {
  /** By layer. One in five types exists from the start, and the others are added in fours, evenly over the history. */
  layers = [];
  changedPaths = new Set();

  constructor(index, commitCount) {
    this.directory = `acme/api${index}`;
    this.random = createRandom(index);
    this.commitCount = commitCount;
    for (const [depth, { name, kind, fileCount, typeCount }] of LAYERS.entries()) {
      const createType = (position) => ({
        name: `${name}${position}`,
        kind,
        depth,
        path: `${this.directory}/${name.toLowerCase()}${position % fileCount}.proto`,
        addedAt: Math.max(0, Math.floor((((Math.floor(position / 4) * 4) / typeCount - 0.2) / 0.8) * commitCount)),
        fields: [],
        reservedNumbers: [],
        nextNumber: 1,
        docVersion: 0,
      });
      this.layers.push(createRange(typeCount).map(createType));
    }
    this.event = { ...this.layers[3][0], name: 'Event', fields: [], reservedNumbers: [] };
    this.servicePath = `${this.directory}/service.proto`;
  }

  listTypes(depth) {
    return this.layers[depth].filter(({ addedAt }) => addedAt <= this.commit);
  }

  pick(items) {
    return items[this.random(items.length)];
  }

  addField(type, fieldType) {
    const number = type.nextNumber++;
    type.fields.push({ number, name: type.kind === 'enum' ? `${type.name}_${number}` : `field${number}`, fieldType });
  }

  pickFieldType({ depth }) {
    if (depth === 4 && this.random(100) === 0) return this.event;
    if (depth === 0 || this.random(3) > 0) return this.pick(SCALARS);
    return this.pick(this.listTypes(this.random(Math.min(depth, 3))));
  }

  addType(type) {
    for (let count = 2 + this.random(5); count > 0; count--) this.addField(type, this.pickFieldType(type));
    if (type.depth === 3) this.addField(this.event, type);
    if (type.depth === 4) this.changedPaths.add(this.servicePath);
    this.changedPaths.add(type.path);
  }

  /** A type with the maximum number of fields loses one for each new one, so a longer history does not enlarge the API. */
  editType(type) {
    const field = this.pick(type.fields.slice(1));
    const isBreaking = this.random(this.commitCount) < BREAKING_COMMIT_COUNT;
    const roll = this.random(4);
    if (!isBreaking && roll === 0) type.docVersion++;
    else if (isBreaking && roll < 2) field.name = `${field.name.replace(/_v\d+$/, '')}_v${this.commit}`;
    else if (isBreaking) field.fieldType = this.pickFieldType(type);
    else {
      if (type.fields.length === MAX_FIELD_COUNT) type.reservedNumbers.push(type.fields.splice(1, 1)[0].number);
      this.addField(type, this.pickFieldType(type));
    }
    this.changedPaths.add(type.path);
  }

  /** Returns the files that the commit changes. */
  applyCommit(commit) {
    this.commit = commit;
    this.changedPaths.clear();
    for (const type of this.layers.flat()) if (type.addedAt === commit) this.addType(type);
    const depths = LAYERS.flatMap(({ editWeight }, depth) => Array(editWeight).fill(depth));
    for (let count = 1 + this.random(3); count > 0; count--) {
      const types = this.listTypes(this.pick(depths));
      const { path } = this.pick(types);
      for (let edits = 1 + this.random(2); edits > 0; edits--)
        this.editType(this.pick(types.filter((type) => type.path === path)));
    }
    if (this.random(8) === 0) {
      this.changedPaths.add(this.servicePath);
      this.pick(this.listTypes(4)).methodDocVersion = commit;
    }
    return [...this.changedPaths].map((path) => [path, this.formatFile(path)]);
  }

  formatFile(path) {
    const isService = path === this.servicePath;
    const types = [...this.layers.flat(), this.event].filter((type) => type.path === path && type.fields.length > 0);
    const fieldTypes = isService ? this.listTypes(4) : types.flatMap(({ fields }) => fields.map((f) => f.fieldType));
    const imports = new Set(fieldTypes.flatMap((type) => (type.path && type.path !== path ? type.path : [])));
    return [
      `syntax = "proto3";\npackage ${this.directory.replace('/', '.')};`,
      ...[...imports].sort().map((other) => `import "${other}";`),
      ...(isService ? [formatService(this.listTypes(4))] : types.map(formatType)),
      '',
    ].join('\n');
  }
}

function formatType({ name, kind, fields, reservedNumbers, docVersion }) {
  const members = fields.map(
    ({ number, name: memberName, fieldType }) =>
      `  ${COMMENT}  ${kind === 'enum' ? '' : `${fieldType.name ?? fieldType} `}${memberName} = ${number};\n`,
  );
  const zeroValue = kind === 'enum' ? `  ${name}_UNSPECIFIED = 0;\n` : '';
  const reserved = reservedNumbers.length > 0 ? `  reserved ${reservedNumbers.join(', ')};\n` : '';
  return `${COMMENT}${kind} ${name} {\n  // Revision ${docVersion}.\n${zeroValue}${members.join('')}${reserved}}\n`;
}

function formatService(payloads) {
  const methods = createRange(Math.floor(payloads.length / 2)).map((index) => {
    const [request, response] = payloads.slice(2 * index);
    const doc = `${`  ${COMMENT}`.repeat(7)}  // Revision ${request.methodDocVersion ?? response.methodDocVersion ?? 0}.`;
    const route = `option (google.api.http) = { post: "/api/v1/namespaces/{namespace}/call${index}" body: "*" };`;
    return `${doc}\n  rpc Call${index}(${request.name}) returns (${response.name}) {\n    ${route}\n  }\n`;
  });
  return `service Workflows {\n${methods.join('')}}`;
}

/** Each commit edits each of `apiCount` independent APIs. */
export function generateEvolvingApis(directory, apiCount, commitCount) {
  const apis = createRange(apiCount).map((index) => new Api(index, commitCount));
  generateRepository(
    directory,
    createRange(commitCount).map((commit) => apis.flatMap((api) => api.applyCommit(commit))),
  );
}
