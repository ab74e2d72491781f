// Seeded histories of a small Protobuf API. Names and numbers come from small pools, so that they are often reused.

const MESSAGES = ['A', 'B', 'C', 'D', 'A.N'];
const ENUMS = ['E', 'F'];
const FILES = ['base.proto', 'types.proto', 'api.proto'];
const SCALARS = ['string', 'int32', 'int64', 'bytes'];

function createSeededRandom(seed) {
  let state = seed * 2654435761 + 1;
  return (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 8) % count;
  };
}

function createInitialModel() {
  const createMember = (name, number, type) => ({ name, number, type, label: 'optional' });
  const createType = (name, file, ...members) => ({ name, file, members, reserved: [] });
  return {
    types: {
      A: createType('A', 2, createMember('a', 1, 'B'), createMember('b', 2, 'string'), createMember('c', 3, 'A.N')),
      'A.N': createType('N', 2, createMember('a', 1, 'C')),
      B: createType('B', 1, createMember('a', 1, 'C'), createMember('b', 2, 'E'), createMember('c', 3, 'int32')),
      C: createType('C', 0, createMember('a', 1, 'string'), createMember('b', 2, 'F')),
      D: createType('D', 0, createMember('a', 1, 'string'), createMember('c', 3, 'int64')),
      E: createType('E', 0, createMember('a', 1), createMember('b', 2)),
      F: createType('F', 0, createMember('a', 1), createMember('c', 3)),
    },
    methods: [{ name: 'Get', request: 'A', streams: false }],
    comment: 0,
  };
}

function applyRandomEdit(model, random) {
  const pickItem = (items) => items[random(items.length)];
  const id = pickItem([...MESSAGES, ...MESSAGES, ...ENUMS]);
  const type = model.types[id];
  const member = pickItem(type.members);
  const usable = Object.keys(model.types).filter((other) => model.types[other].file <= type.file);
  const pickType = () => pickItem(random(2) ? SCALARS : usable);
  const name = pickItem([...'abcdefg'].filter((item) => !type.members.some((other) => other.name === item)));
  const isFree = (number) => !type.reserved.includes(number) && !type.members.some((other) => other.number === number);
  const number = pickItem([1, 2, 3, 4, 5, 6, 7].filter(isFree));
  const addMember = () => name && number && type.members.push({ name, number, type: pickType(), label: 'optional' });
  const removeMember = () => type.members.length > 1 && type.members.splice(type.members.indexOf(member), 1);
  const method = pickItem(model.methods);
  const methodName = pickItem(
    ['Get', 'Put', 'List'].filter((item) => !model.methods.some((other) => other.name === item)),
  );
  const referencesType = (parent, referenced) => model.types[parent].members.some((item) => item.type === referenced);
  const canMoveTo = (file) =>
    Object.entries(model.types).every(
      ([other, { file: home }]) =>
        other === id || ((!referencesType(other, id) || home >= file) && (!referencesType(id, other) || home <= file)),
    );
  pickItem([
    addMember,
    addMember,
    addMember,
    removeMember,
    removeMember,
    () => removeMember() && type.reserved.push(member.number),
    () => type.reserved.pop(),
    () => name && Object.assign(member, { name }),
    () => number && Object.assign(member, { number }),
    () => Object.assign(member, { type: pickType() }),
    () => Object.assign(member, { label: pickItem(['optional', 'repeated', 'required', 'oneof', 'oneof']) }),
    () => type.members.reverse(),
    () => Object.assign(type, { name: type.name.length > 1 ? type.name[0] : `${type.name}2` }),
    () => {
      const file = random(3);
      if (id[0] !== 'A' && canMoveTo(file)) type.file = file;
    },
    () => methodName && model.methods.push({ name: methodName, request: pickItem(MESSAGES), streams: random(3) === 0 }),
    () => model.methods.length > 1 && model.methods.splice(model.methods.indexOf(method), 1),
    () => Object.assign(method, { request: pickItem(MESSAGES) }),
    () => model.comment++,
  ])();
}

function renderModel({ types, methods, comment }) {
  const getTypeName = (id) => (id === 'A.N' ? `${types.A.name}.${types[id].name}` : (types[id]?.name ?? id));
  const renderDeclaration = (id) => {
    const { name, members, reserved } = types[id];
    const reservations = reserved.map((number) => `reserved ${number};`).join(' ');
    if (ENUMS.includes(id))
      return `enum ${name} { ${members.map((item) => `${id}_${item.name} = ${item.number};`).join(' ')} ${reservations} }`;
    const renderField = (item) => `${getTypeName(item.type)} ${item.name} = ${item.number};`;
    const plain = members.filter(({ label }) => label !== 'oneof').map((item) => `${item.label} ${renderField(item)}`);
    const choices = members.filter(({ label }) => label === 'oneof').map(renderField);
    const oneof = choices.length > 0 ? `oneof choice { ${choices.join(' ')} }` : '';
    return `message ${name} { ${plain.join(' ')} ${oneof} ${reservations} ${id === 'A' ? renderDeclaration('A.N') : ''} }`;
  };
  const rpcs = methods.map(
    ({ name, request, streams }) =>
      `rpc ${name}(${streams ? 'stream ' : ''}${getTypeName(request)}) returns (${getTypeName('D')});`,
  );
  const renderFile = (file) =>
    [
      `syntax = "proto2"; // } message A { ${comment}`,
      'package acme;',
      ...FILES.slice(0, file).map((path) => `import "${path}";`),
      ...Object.keys(types).flatMap((id) => (types[id].file === file && id !== 'A.N' ? renderDeclaration(id) : [])),
      file === 2 ? `service Api { ${rpcs.join(' ')} }\n` : '',
    ].join('\n');
  return Object.fromEntries(FILES.map((path, file) => [path, renderFile(file)]));
}

/** The files of each commit, oldest first. */
export function generateProtobufHistory(seed, commits = 30) {
  const random = createSeededRandom(seed);
  const model = createInitialModel();
  return Array.from({ length: commits }, (_, commit) => {
    const edits = commit === commits - 1 ? 1 + random(3) : 1;
    for (let count = 0; count < edits; count++) applyRandomEdit(model, random);
    return renderModel(model);
  });
}
