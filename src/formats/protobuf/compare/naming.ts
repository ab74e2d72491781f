import { fieldTypeChanged, namespaceChanged } from '../../rules.js';
import { getPackageLocation, getShortName, getTypeLocation, type Module, type NamedType } from '../link/model.js';
import { messageRenamed } from '../rules.js';
import { createBreaks, type TypeDifference } from './difference.js';
import type { Pair } from './pair.js';

/** The name without the package. */
export function getLocalName(type: NamedType): string {
  return type.module.package === '' ? type.name : type.name.slice(type.module.package.length + 1);
}

/** Its path is the package and not a type, so that all the types of a file give the same finding. */
export function comparePackages({ oldVersion, newVersion }: Pair<Module>): TypeDifference[] {
  if (oldVersion.package === newVersion.package) return [];
  const formatPackage = (module: Module): string => (module.package === '' ? 'none' : `"${module.package}"`);
  return [
    {
      rule: namespaceChanged,
      path: newVersion.package || newVersion.file.source.path,
      location: getPackageLocation(newVersion),
      cause: `The package changes from ${formatPackage(oldVersion)} to ${formatPackage(newVersion)}`,
      consequence: 'generated classes move, and `Any` values and record-name subjects no longer match',
      remedy: 'Keep the package, or release the consumers together with the change.',
      breaks: createBreaks(oldVersion.package, 'package'),
    },
  ];
}

export function detectTypeRename({ oldVersion, newVersion }: Pair<NamedType>): TypeDifference[] {
  if (getLocalName(oldVersion) === getLocalName(newVersion)) return [];
  const parentRenamed = oldVersion.parent && newVersion.parent && !newVersion.module.types.has(oldVersion.parent.name);
  if (parentRenamed && getShortName(oldVersion) === getShortName(newVersion)) return [];
  return [
    {
      rule: messageRenamed,
      path: newVersion.name,
      location: getTypeLocation(newVersion),
      cause: `"${getLocalName(oldVersion)}" is renamed to "${getLocalName(newVersion)}"`,
      consequence: 'generated code changes, and `Any` values and record-name subjects no longer match',
      remedy: 'Keep the name, or release the consumers together with the change.',
      breaks: createBreaks(oldVersion.name, 'name'),
    },
  ];
}

export function reportKindChange({ oldVersion, newVersion }: Pair<NamedType>): TypeDifference {
  return {
    rule: fieldTypeChanged,
    path: newVersion.name,
    edit: { path: newVersion.name, acrossFiles: true },
    location: getTypeLocation(newVersion),
    cause: `"${getLocalName(oldVersion)}" was ${oldVersion.kind === 'enum' ? 'an enum and is now a message' : 'a message and is now an enum'}`,
    remedy: 'Keep the old type, and give the new one another name.',
    breaks: createBreaks(oldVersion.name, 'kind'),
  };
}
