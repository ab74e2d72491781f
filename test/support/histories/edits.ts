import { addType, createModelField, DIRECTORIES, generateTypeName, listReferencedTypes, SCALARS } from './model.js';

// An edit changes the model in place. `pick` chooses from a list, and gives undefined for an empty one, in which case
// the edit does nothing.

const isScalar = (field) => typeof field.type === 'string';
const pickOtherScalar = (type, pick) => pick(SCALARS.filter((scalar) => scalar !== type));
const isCarried = (model, index) => model.topics.some(({ carries }) => carries.includes(index));

function editField(model, pick, accepts, edit) {
  const found = pick(model.types.flatMap((type) => type.fields.filter(accepts).map((field) => ({ type, field }))));
  if (!found) return;
  found.field.untouched = false;
  edit(found.field, found.type);
}

function removeFieldFromType(field, type) {
  type.fields = type.fields.filter((other) => other !== field);
  type.removed.push(field);
}

/** Edits that add no break against any earlier version, whatever came before them. */
export const SAFE_EDITS = {
  addOptionalField(model, pick) {
    pick(model.types).fields.push(createModelField(model, pick(SCALARS)));
  },
  /** Enough of them that the type stops resembling its earlier versions. */
  addManyOptionalFields(model, pick) {
    const { fields } = pick(model.types);
    for (let count = pick([2, 3, 5]); count > 0; count--) fields.push(createModelField(model, 'string'));
  },
  addOptionalPart(model, pick) {
    const { fields } = pick(model.types);
    const part = addType(model, { inline: pick([true, false]) });
    fields.push({ ...createModelField(model, part), isList: pick([true, false, false]) });
  },
  /** Only JSON Schema has a third location for a nested type: the `definitions` of its parent's file. */
  toggleDefinition(model, pick) {
    const type = pick(model.types);
    type.isDefinition = !type.isDefinition;
  },
  describe(model, pick) {
    const type = pick(model.types);
    type.doc = `${type.doc ?? 'Reworded'} again`;
  },
  reorderFields(model, pick) {
    pick(model.types).fields.reverse();
  },
  moveType(model, pick) {
    pick(model.types).directory = pick(DIRECTORIES);
  },
  moveTopic(model, pick) {
    pick(model.topics).directory = pick(DIRECTORIES);
  },
  moveEverything(model, pick) {
    const directory = pick(DIRECTORIES);
    for (const item of [...model.types, ...model.topics]) item.directory = directory;
  },
  split(model, pick) {
    const type = pick(model.types.filter(({ inline }) => inline));
    if (type) type.inline = false;
  },
  inline(model, pick) {
    const type = pick(model.types.filter(({ inline }) => !inline));
    if (type) type.inline = true;
  },
  /** A new type takes the name that a renamed one gave up in an earlier commit. */
  reuseName(model) {
    const oldName = model.oldNames.find(({ commit }) => commit < model.commit);
    if (!oldName) return;
    model.oldNames = model.oldNames.filter((other) => other !== oldName);
    addType(model, { name: oldName.name, directory: oldName.directory, strangersFields: oldName.fields });
  },
  /** It would be a break if the type had the history of the earlier one of its name. */
  addStrangersField(model, pick) {
    const type = pick(model.types.filter(({ strangersFields }) => strangersFields?.length > 0));
    const field = type?.strangersFields.pop();
    if (field)
      type.fields.push({ ...field, type: pickOtherScalar(field.type, pick), required: false, untouched: false });
  },
};

/** Edits that may break a consumer. In a history, they leave pre-existing violations. */
export const RISKY_EDITS = {
  addRequiredField(model, pick) {
    pick(model.types).fields.push(createModelField(model, pick(SCALARS), true));
  },
  removeField(model, pick) {
    editField(model, pick, (field) => field.name !== 'id' && isScalar(field), removeFieldFromType);
  },
  retireField(model, pick) {
    const isRemovable = (field) => field.untouched && !field.required && isScalar(field);
    editField(model, pick, isRemovable, (field, type) => {
      removeFieldFromType(field, type);
      type.reserved.push(field.number);
    });
  },
  /** Safe against the latest version, and a break against those that had the field. */
  reviveField(model, pick) {
    const type = pick(model.types.filter(({ removed }) => removed.length > 0));
    const field = type?.removed.pop();
    if (!field) return;
    type.reserved = type.reserved.filter((number) => number !== field.number);
    type.fields.push({ ...field, type: pickOtherScalar(field.type, pick), required: false });
  },
  changeFieldType(model, pick) {
    editField(model, pick, isScalar, (field) => {
      field.type = pickOtherScalar(field.type, pick);
    });
  },
  toggleRequired(model, pick) {
    editField(model, pick, Boolean, (field) => {
      field.required = !field.required;
    });
  },
  toggleList(model, pick) {
    editField(model, pick, Boolean, (field) => {
      field.isList = !field.isList;
    });
  },
  renameField(model, pick) {
    editField(model, pick, Boolean, (field) => {
      field.name = createModelField(model).name;
    });
  },
  renameType(model, pick) {
    const type = pick(model.types);
    const fields = structuredClone(type.fields.filter((field) => field.name !== 'id' && isScalar(field)));
    model.oldNames.push({ name: type.name, directory: type.directory, fields, commit: model.commit });
    type.name = generateTypeName(model);
  },
  wrapInEnvelope(model, pick) {
    const topic = pick(model.topics.filter(({ isUnion }) => !isUnion));
    if (!topic) return;
    const [payload] = topic.carries;
    model.types[payload].inline = pick([true, false]);
    const fields = [{ ...createModelField(model, payload, true), number: 1 }, createModelField(model, 'int', true)];
    topic.carries = [addType(model, { fields })];
  },
  /** The old type moves to a separate file. */
  carryAnotherType(model, pick) {
    const topic = pick(model.topics.filter(({ isUnion }) => !isUnion));
    if (!topic) return;
    topic.carries = [addType(model)];
    model.types[topic.carries[0]].fields[0].type = pick(SCALARS);
  },
  addUnionBranch(model, pick) {
    if (model.format === 'protobuf') return;
    const topic = pick(model.topics);
    topic.isUnion = true;
    topic.carries.push(addType(model, { inline: pick([true, false]) }));
    for (const index of topic.carries) model.types[index].inline = pick([true, false]);
  },
  /** The field references a new type, and the old one still exists. */
  repointField(model, pick) {
    const referencesLeaf = ({ type }) =>
      typeof type === 'number' && !isCarried(model, type) && listReferencedTypes(model.types[type]).length === 0;
    editField(model, pick, referencesLeaf, (field) => {
      field.type = addType(model, { inline: pick([true, false]) });
    });
  },
};
