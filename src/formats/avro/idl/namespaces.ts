import { qualifyName, splitName } from '../names.js';
import type { DeclarationHeader, IdlFile } from './ast.js';

export function resolveNamespace({ name, annotations }: DeclarationHeader, enclosing: string): string {
  const explicitNamespace = annotations.findLast((annotation) => annotation.name.text === 'namespace')?.value.scalar;
  return splitName(qualifyName(name.text, typeof explicitNamespace === 'string' ? explicitNamespace : enclosing))
    .namespace;
}

/** The namespace of types that do not declare one. */
export function getDefaultNamespace({ protocol, namespace }: IdlFile<unknown>): string {
  return protocol ? resolveNamespace(protocol, '') : (namespace?.text ?? '');
}
