import { qualifyName } from '../../../text/dotted-names.js';
import type { Problem } from '../../format.js';
import { schemaInvalid } from '../../rules.js';
import { iterateUnusedNumbers } from '../numbers.js';
import { getTextIdentity } from '../syntax/file.js';
import { findOption, type Scope, type TextSpan } from '../syntax/tree.js';
import { createModuleLocation, type Member, type Module, type NamedType } from './model.js';

/** By `getTextIdentity`, so that the versions of a file skip the types that they have in common. */
const unambiguousTypes = new WeakSet<object>();

/** Finds names and numbers that are defined twice. A file that has one is ambiguous and cannot be compared. */
export function findAmbiguities(module: Module): Problem[] {
  const problems = reportDuplicateNames(module, module.package, listScopeNames(module.tree));
  for (const type of module.types.values()) {
    const { syntax } = type;
    const identity = getTextIdentity(syntax);
    if (module.extensions.length === 0 && unambiguousTypes.has(identity)) continue;
    const names = syntax.members.map((member) => member.name);
    const inner = syntax.kind === 'message' ? [...listScopeNames(syntax), ...syntax.oneofs] : [];
    for (const problem of reportDuplicateNames(module, type.name, [...names, ...inner])) problems.push(problem);
    for (const problem of reportDuplicateNumbers(type)) problems.push(problem);
    if (problems.length === 0) unambiguousTypes.add(identity);
  }
  return problems;
}

function listScopeNames(scope: Scope): TextSpan[] {
  return [...scope.types, ...scope.extends.flatMap((block) => block.fields)].map(({ name }) => name);
}

/** Returns each item whose key duplicates that of an earlier item, paired with that item. */
export function findDuplicates<Item, Key>(
  items: readonly Item[],
  getKey: (item: Item) => Key,
): [first: Item, repeat: Item][] {
  const seen = new Map<Key, Item>();
  const pairs: [Item, Item][] = [];
  for (const item of items) {
    const first = seen.get(getKey(item));
    if (first === undefined) seen.set(getKey(item), item);
    else pairs.push([first, item]);
  }
  return pairs;
}

export function reportDuplicateNames(module: Module, scope: string, names: TextSpan[]): Problem[] {
  return findDuplicates(names, (name) => name.text).map(([first, duplicate]) => ({
    rule: schemaInvalid,
    path: qualifyName(scope, duplicate.text),
    key: 'duplicate-name',
    location: createModuleLocation(module, first.start > duplicate.start ? first : duplicate),
    message: `"${qualifyName(scope, duplicate.text)}" is defined twice.`,
    remedy: 'Rename or delete one of the two.',
    fatal: true,
  }));
}

function reportDuplicateNumbers(type: NamedType): Problem[] {
  if (type.kind === 'enum' && findOption(type.syntax.options, 'allow_alias')?.text === 'true') return [];
  // The syntax tree is enough to rule out duplicates, which avoids building the fields. It does not include extensions.
  const numbers = new Set(type.syntax.members.map(({ number }) => number));
  if (numbers.size === type.syntax.members.length && type.module.extensions.length === 0) return [];
  const duplicates = findDuplicates<Member, number>(type.members, (member) => member.number);
  if (duplicates.length === 0) return [];
  const unusedNumber = iterateUnusedNumbers(type).next().value;
  const alias = type.kind === 'enum' ? ', or add `option allow_alias = true;` if they mean the same' : '';
  return duplicates
    .filter(([first, duplicate]) => first.name !== duplicate.name)
    .map(([first, duplicate]) => ({
      rule: schemaInvalid,
      path: duplicate.path,
      key: 'duplicate-number',
      location: createModuleLocation(type.module, duplicate.syntax.numberSpan),
      message: `"${duplicate.name}" has number ${duplicate.number}, which "${first.name}" has too.`,
      remedy: `Give the newer of the two a free number, such as ${unusedNumber}${alias}.`,
      fatal: true,
    }));
}
