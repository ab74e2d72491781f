import { type Declaration, type ElementDetails, NO_DETAILS } from '../../model/element-details.js';
import type { Span } from '../../model/source.js';
import { getFieldDetails, listOptionAttributes, listStandardAttributes } from './details.js';
import {
  createModuleLocation,
  type Extension,
  formatLabelledFieldType,
  getMemberLocation,
  getPackageLocation,
  type Module,
} from './link/model.js';
import { type GrpcService, getServices, MESSAGE_ROLES, type Method } from './link/services.js';
import { readComment } from './syntax/comments.js';
import type { OptionSyntax } from './syntax/tree.js';

/** Lists a file's package with the file options, its services, and its `extensions` of other files' messages. */
export function listDeclarations(module: Module, extensions: readonly Extension[]): Declaration[] {
  return [
    createPackageDeclaration(module),
    ...getServices(module).map(createServiceDeclaration),
    ...extensions.map(createExtensionDeclaration),
  ];
}

function createPackageDeclaration(module: Module): Declaration {
  const { dialect, options } = module.tree;
  const location = getPackageLocation(module);
  return {
    element: 'package',
    name: module.package,
    path: module.package || module.file.source.path,
    location,
    isPerFile: true,
    getDetails: () => ({
      ...NO_DETAILS,
      attributes: [...listStandardAttributes({ syntax: dialect }, location), ...listOptionAttributes(module, options)],
    }),
  };
}

function getDetails(module: Module, syntax: Span & { readonly options: readonly OptionSyntax[] }): ElementDetails {
  return {
    ...NO_DETAILS,
    doc: readComment(module.file.source.text, syntax) || undefined,
    attributes: listOptionAttributes(module, syntax.options),
  };
}

function formatMethodSignature(method: Method): string {
  return MESSAGE_ROLES.map((role) => `(${method.syntax[role].streams ? 'stream ' : ''}${method[role].name})`).join(
    ' returns ',
  );
}

function createServiceDeclaration({ name, module, syntax, methods }: GrpcService): Declaration {
  return {
    element: 'service',
    name,
    path: name,
    location: createModuleLocation(module, syntax.name),
    getDetails: () => getDetails(module, syntax),
    listMembers: () =>
      [...methods.values()].map((method) => ({
        element: 'method',
        name: method.name,
        path: `${name}.${method.name}`,
        location: createModuleLocation(module, method.syntax.name),
        signature: formatMethodSignature(method),
        getDetails: () => getDetails(module, method.syntax),
      })),
  };
}

function createExtensionDeclaration({ name, extendee, field }: Extension): Declaration {
  return {
    element: 'extension',
    name,
    path: field.path,
    location: getMemberLocation(field),
    signature: `${formatLabelledFieldType(field)} in ${extendee.name}`,
    getDetails: () => getFieldDetails(field),
  };
}
