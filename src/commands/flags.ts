import { type Command, Option } from 'commander';
import { REGISTRY_SETTINGS, readRegistryOptions } from '../config/registry-options.js';
import type { CheckOptions, CompareOptions } from '../engine/options.js';
import { MODE_SETTINGS } from '../model/mode.js';
import type { RegistryOptions } from '../model/registry.js';
import { REPORT_FORMATS } from '../report/index.js';
import { showProgress } from '../supervisor/channel.js';

export interface ReportFlags extends Pick<CompareOptions, 'mode' | 'jsonSchemaPolicy' | 'failOn'> {
  format?: string[];
  output?: string[];
}

export interface GateFlags
  extends ReportFlags,
    Pick<CheckOptions, 'base' | 'baseDir' | 'config' | 'policy' | 'all' | 'fix'> {}

const collectValues = (value: string, previousValues: string[] = []): string[] => [...previousValues, value];

/** The flags that decide what fails. */
export function addVerdictFlags(command: Command): Command {
  return command
    .option('--mode <mode>', `${MODE_SETTINGS.join(', ')} (default: FULL_TRANSITIVE)`)
    .option('--json-schema-policy <policy>', 'declared, strict or open-consumer (default: declared)')
    .option('--fail-on <level>', 'error, warning or never (default: error)');
}

export function addReportFlags(command: Command): Command {
  return addOutputFlags(addVerdictFlags(command), REPORT_FORMATS);
}

export function addOutputFlags(command: Command, formats: readonly string[]): Command {
  return command
    .option('--format <format>', `${formats.join(', ')}; repeat it for several reports (default: text)`, collectValues)
    .option('--output <file>', 'write the report there; one for each --format, in the same order', collectValues);
}

export function addConfigFlag(command: Command): Command {
  return command.option('--config <file>', 'the top-level config (default: schema-gate.yml)');
}

export function addPolicyFlag(command: Command): Command {
  return command.option('--policy <file>', 'a config whose settings the repository cannot lower');
}

/** Secrets have no flag, because flags show in the process list and the shell's history. */
export function addRegistryFlags(command: Command): Command {
  for (const { name, description, secret } of REGISTRY_SETTINGS) {
    if (!secret) command.addOption(new Option(`--${name} <value>`, description).helpGroup('Registry:'));
  }
  const variables = REGISTRY_SETTINGS.filter(({ secret }) => secret).map(({ name }) => `  ${getEnvVariableName(name)}`);
  return command.addHelpText(
    'after',
    `\nEach registry flag can also be a variable, such as ${getEnvVariableName('registry-url')}.\nSecrets come from variables only:\n${variables.join('\n')}`,
  );
}

export function addGateFlags(command: Command): Command {
  command.option(
    '--base <ref>',
    "compare with the merge base of this ref (default: the remote's default branch, else main or master)",
  );
  command.option(
    '--base-dir <directory>',
    "a directory with the base's build output, for the schemas under `generated`",
  );
  return addRegistryFlags(addReportFlags(addPolicyFlag(addConfigFlag(command))));
}

export function addSubjectsFlag(command: Command): Command {
  return command.option(
    '--subjects <glob>',
    'only the subjects that match; repeat it for several globs',
    collectValues,
  );
}

export function addDeclaredOnlyFlag(command: Command): Command {
  return command.option('--declared-only', 'leave out the schemas whose subject name would be inferred');
}

function getEnvVariableName(name: string): string {
  return `SCHEMA_GATE_${name.toUpperCase().replaceAll('-', '_')}`;
}

export function getRegistryOptions(command: Command): RegistryOptions | undefined {
  return readRegistryOptions((name) => {
    const option = command.options.find(({ long }) => long === `--${name}`);
    return (option && command.getOptionValue(option.attributeName())) || process.env[getEnvVariableName(name)];
  });
}

export function getCheckOptions(command: Command, paths: string[]): CheckOptions {
  const { base, baseDir, config, policy, mode, jsonSchemaPolicy, failOn, all, fix } = command.opts<GateFlags>();
  const registry = getRegistryOptions(command);
  return {
    paths,
    base,
    baseDir,
    config,
    policy,
    mode,
    jsonSchemaPolicy,
    failOn,
    all,
    fix,
    registry,
    onProgress: showProgress,
  };
}
