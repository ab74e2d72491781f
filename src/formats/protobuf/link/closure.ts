import { createCollectableMap } from '../collectable-map.js';
import type { ProtoFile } from '../syntax/file.js';
import type { ImportSyntax } from '../syntax/tree.js';
import type { Module } from './model.js';
import { buildModule } from './module.js';

/** Resolves each of a file's import statements to a file. */
export type Locate = (file: ProtoFile) => (ProtoFile | undefined)[];

/** The paths whose existence or defined names decide where one of a file's imports is found. */
export type SearchedPaths = (file: ProtoFile, importIndex: number) => readonly string[];

export const listNoPaths: SearchedPaths = () => [];

export interface ImportClosure {
  readonly root: Module;
  /** The root's import that starts an import cycle back to the root. */
  readonly cycle: ImportSyntax | undefined;
  readonly listSearchedPaths: SearchedPaths;
}

interface Frame {
  readonly file: ProtoFile;
  readonly targets: (ProtoFile | undefined)[];
  readonly imports: (Module | undefined)[];
}

/** The first module of a file is normally that of the head revision, which each verified fix links again. */
const firstModules = new WeakMap<ProtoFile, Module>();
/** The history is linked from newer to older revisions, so no module before the last one of a path is needed again. */
const getLastModules = createCollectableMap<string, Module>();

/** Reuses a module whose file and imports are the same, so that versions share the types that did not change. */
function getModule({ file, imports }: Frame): Module {
  const lastModules = getLastModules();
  const isReusable = (module: Module | undefined): boolean =>
    module?.file === file && module.imports.every((other, index) => other === imports[index]);
  const module =
    [firstModules.get(file), lastModules.get(file.source.path)].find(isReusable) ?? buildModule(file, imports);
  lastModules.set(file.source.path, module);
  if (!firstModules.has(file)) firstModules.set(file, module);
  return module;
}

/** How a file's imports are found. */
export interface Linker {
  readonly locate: Locate;
  readonly listSearchedPaths?: SearchedPaths;
  /** The files that were linked earlier with the same `locate`. In a chain of imports, each is then linked once. */
  readonly linked?: Map<ProtoFile, Module>;
}

/** Links a file and all that it imports, imports first. It keeps its own stack, as import chains can be long. */
export function linkClosure(
  file: ProtoFile,
  { locate, listSearchedPaths = listNoPaths, linked }: Linker,
): ImportClosure {
  const modules = new Map<ProtoFile, Module | undefined>();
  const createFrame = (entered: ProtoFile): Frame => {
    modules.set(entered, undefined);
    return { file: entered, targets: locate(entered), imports: [] };
  };
  const finishFrame = (frame: Frame): Module => {
    const module = getModule(frame);
    modules.set(frame.file, module);
    // The imports of a file in or above an import cycle depend on where the cycle was entered, so it is not cached.
    if (frame.targets.every((target) => !target || linked?.has(target))) linked?.set(frame.file, module);
    return module;
  };
  const root = createFrame(file);
  const stack = [root];
  let cycle: ImportSyntax | undefined;
  for (let frame = root; ; frame = stack.at(-1) ?? root) {
    if (frame.imports.length === frame.targets.length) {
      const module = finishFrame(frame);
      if (frame === root) return { root: module, cycle, listSearchedPaths };
      stack.pop();
      continue;
    }
    const target = frame.targets[frame.imports.length];
    if (target === file) cycle ??= file.getSyntax().tree.imports[root.imports.length];
    if (target && !modules.has(target) && !linked?.has(target)) stack.push(createFrame(target));
    else frame.imports.push(target && (linked?.get(target) ?? modules.get(target)));
  }
}
