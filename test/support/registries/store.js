import avsc from 'avsc';

const toSchemaText = (schema) => (typeof schema === 'string' ? schema : JSON.stringify(schema));

/** The contents of a mock registry. Avro is checked by avsc, independently of the gate; other formats pass. */
export class Store {
  subjects = new Map();
  /** By subject. */
  levels = {};
  /** Returns the reason for a registry-specific rejection. */
  objection = () => undefined;
  /** Gives the subject that a reference leads to from the subject `parent`. */
  resolve = (_parent, subject) => subject;
  /** Apicurio's groups, including those that contain nothing. */
  groups = new Set();

  /** All that a request could change. */
  contents() {
    const { subjects, groups, levels, level } = this;
    return structuredClone({ subjects, groups, levels, level });
  }

  constructor({ level, firstVersion = 1, judges = true }) {
    Object.assign(this, { level, firstVersion, judges, lastId: 0 });
  }

  /** `details`: `type`, `references`, `deleted`, and any other properties of the version. */
  add(subject, schema, details = {}) {
    const versions = this.subjects.get(subject) ?? [];
    const version = this.firstVersion + versions.length;
    const entry = {
      subject,
      version,
      id: ++this.lastId,
      type: 'AVRO',
      references: [],
      ...details,
      text: toSchemaText(schema),
    };
    this.subjects.set(subject, [...versions, entry]);
    return entry;
  }

  versionsOf(subject) {
    return (this.subjects.get(subject) ?? []).filter(({ deleted }) => !deleted);
  }

  get(subject, version) {
    if (version === 'latest') return this.versionsOf(subject).at(-1);
    return this.subjects.get(subject)?.find((entry) => String(entry.version) === String(version));
  }

  find(subject, { text, references }) {
    const formatReferences = (list) => String(list.map(({ subject, version }) => `${subject} ${version}`).sort());
    return this.versionsOf(subject).find(
      (entry) => entry.text === text && formatReferences(entry.references) === formatReferences(references),
    );
  }

  typeOf({ subject: parent, text, references }, registry = {}) {
    for (const { name, subject, version } of references) {
      const target = this.get(this.resolve(parent, subject), version);
      if (!target) throw new Error(`No schema reference found for subject "${this.resolve(parent, subject)}"`);
      if (!registry[name]) this.typeOf(target, registry);
    }
    return avsc.Type.forSchema(JSON.parse(text), { registry });
  }

  /** Why `candidate` may not follow `versions` at `level`. `asHeld` is how the server reads an old version. */
  refusal(subject, candidate, { level, versions = this.versionsOf(subject), asHeld = (entry) => entry }) {
    const objection = this.objection(subject, candidate);
    if (objection || !this.judges || candidate.type !== 'AVRO') return objection;
    try {
      const newType = this.typeOf({ ...candidate, subject });
      if (!level || level === 'NONE') return undefined;
      for (const entry of level.endsWith('_TRANSITIVE') ? versions : versions.slice(-1)) {
        const oldType = this.typeOf(asHeld(entry));
        if (!level.startsWith('FORWARD')) newType.createResolver(oldType);
        if (!level.startsWith('BACKWARD')) oldType.createResolver(newType);
      }
      return undefined;
    } catch (error) {
      return error.message;
    }
  }
}
