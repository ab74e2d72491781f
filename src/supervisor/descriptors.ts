import { fstatSync } from 'node:fs';

/** An argument, or the value of an `--option=`, that names a file descriptor, as a shell's `<(command)` does. */
const DESCRIPTOR_PATH = /(?<=^|=)\/(?:dev|proc\/self)\/(?:fd\/(\d+)|stderr)$/;

const STDERR = 2;

export interface ChildDescriptors {
  readonly args: readonly string[];
  /** The `stdio` option of `spawn`. Its last entry is the channel. */
  readonly stdio: ('inherit' | 'ignore' | 'pipe' | number)[];
}

function isOpen(descriptor: number): boolean {
  try {
    return Boolean(fstatSync(descriptor));
  } catch {
    return false;
  }
}

/**
 * The child process inherits stdin, stdout and every descriptor that `args` names, under the same number. Its stderr is
 * a pipe to the supervisor, so an argument that names stderr gets a duplicate of the real one.
 */
export function planDescriptors(args: readonly string[]): ChildDescriptors {
  const descriptors = args.map((argument) => {
    const match = DESCRIPTOR_PATH.exec(argument);
    return match ? Number(match[1] ?? STDERR) : undefined;
  });
  const stdio: ChildDescriptors['stdio'] = ['inherit', 'inherit', 'pipe'];
  for (const descriptor of descriptors)
    if (descriptor !== undefined && descriptor > STDERR && isOpen(descriptor)) stdio[descriptor] = descriptor;
  const childArgs = args.map((argument, index) =>
    descriptors[index] === STDERR ? argument.replace(DESCRIPTOR_PATH, `/dev/fd/${stdio.push(STDERR) - 1}`) : argument,
  );
  return { args: childArgs, stdio: [...Array.from(stdio, (entry) => entry ?? 'ignore'), 'pipe'] };
}
