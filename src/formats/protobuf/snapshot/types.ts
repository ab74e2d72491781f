import { getOrCreate } from '../../../model/collections.js';
import type { Enum, Field, Member, Message, Module, NamedType, TypeCache, ValueType } from '../link/model.js';
import { buildMembers } from '../link/module.js';
import type { EnumSyntax, MessageSyntax } from '../syntax/tree.js';
import type { DeclarationSnapshot } from './declaration.js';

/** Parsed declarations and their fields take some twenty times the size of their text. */
const MAX_CACHED_CHARACTERS = 500_000;

/** What was last restored from the snapshots of one history. It is cleared when it exceeds `MAX_CACHED_CHARACTERS`. */
export class RestorationCache {
  private readonly modules = new Map<DeclarationSnapshot, Module>();
  private readonly fields = new Map<MessageSnapshot, Field[]>();
  private characterCount = 0;

  getModule(declaration: DeclarationSnapshot): Module {
    return getOrCreate(this.modules, declaration, () => {
      const module = declaration.parse();
      this.reserve(module.file.source.text.length);
      return module;
    });
  }

  getFields(message: MessageSnapshot, template: Message): Field[] {
    return getOrCreate(this.fields, message, () => {
      this.reserve(template.syntax.end - template.syntax.start);
      return buildMembers(template, message.fieldTypes);
    });
  }

  private reserve(characterCount: number): void {
    this.characterCount += characterCount;
    if (this.characterCount <= MAX_CACHED_CHARACTERS) return;
    this.modules.clear();
    this.fields.clear();
    this.characterCount = characterCount;
  }
}

/** An old version of a type. Its `module` is only a header: the text is in the `module` of each member. */
export abstract class TypeSnapshot<Type extends NamedType> {
  readonly name: string;
  readonly cache: TypeCache;
  /** The top-level declaration that contains it. */
  readonly declaration: DeclarationSnapshot;
  protected readonly restorationCache: RestorationCache;

  constructor(name: string, cache: TypeCache, declaration: DeclarationSnapshot, restorationCache: RestorationCache) {
    this.name = name;
    this.cache = cache;
    this.declaration = declaration;
    this.restorationCache = restorationCache;
  }

  get module(): Module {
    return this.declaration.header;
  }

  get parent(): Message | undefined {
    return this.getTemplate().parent;
  }

  /** The type in the parsed declaration, where the types of its fields are unresolved. */
  protected getTemplate(): Type {
    return this.restorationCache.getModule(this.declaration).types.get(this.name) as Type;
  }
}

const NO_TYPES: NamedType[] = [];

export class MessageSnapshot extends TypeSnapshot<Message> implements Message {
  readonly kind = 'message';
  /** These two are assigned after construction, because types can be mutually recursive. */
  fieldTypes: ValueType[] = NO_TYPES;
  nested: NamedType[] = NO_TYPES;

  get syntax(): MessageSyntax {
    return this.getTemplate().syntax;
  }

  get members(): Field[] {
    return this.restorationCache.getFields(this, this.getTemplate());
  }

  peekMembers(): Field[] {
    return this.members;
  }
}

export class EnumSnapshot extends TypeSnapshot<Enum> implements Enum {
  readonly kind = 'enum';

  get syntax(): EnumSyntax {
    return this.getTemplate().syntax;
  }

  get members(): readonly Member[] {
    return this.getTemplate().members;
  }

  get closed(): boolean {
    return this.getTemplate().closed;
  }
}
