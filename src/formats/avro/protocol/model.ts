import type { Type } from '../model.js';
import type { MessageSyntax, ParameterSyntax } from './syntax.js';

export interface Parameter extends Omit<ParameterSyntax, 'type'> {
  readonly type: Type;
}

export interface Message extends Pick<MessageSyntax, 'name' | 'location' | 'isOneWay'> {
  readonly parameters: readonly Parameter[];
  readonly response: Type;
  readonly errors: readonly Type[];
  /** The full name of the imported protocol that declares it. Undefined for a locally declared message. */
  readonly importedFrom: string | undefined;
}

export interface Protocol {
  readonly name: string;
  /** Local and imported messages, by name. */
  readonly messages: ReadonlyMap<string, Message>;
  /** The full names of the protocols that it imports. */
  readonly imports: readonly string[];
}
