import type { Command } from 'commander';
import { drift } from '../api/index.js';
import type { DriftOptions } from '../engine/options.js';
import { DRIFT_FORMATS, planDriftOutputs } from '../report/outputs.js';
import { showProgress } from '../supervisor/channel.js';
import {
  addConfigFlag,
  addDeclaredOnlyFlag,
  addOutputFlags,
  addRegistryFlags,
  addSubjectsFlag,
  getRegistryOptions,
  type ReportFlags,
} from './flags.js';
import { writeReports } from './reporting.js';

type DriftFlags = Pick<ReportFlags, 'format' | 'output'> & Pick<DriftOptions, 'config' | 'subjects' | 'declaredOnly'>;

async function reportDrift(paths: string[], flags: DriftFlags, command: Command): Promise<void> {
  const { renderDrift } = await import('../report/drift.js');
  const { format = [], output = [], config, subjects, declaredOnly } = flags;
  const plan = planDriftOutputs(format, output);
  const registry = getRegistryOptions(command);
  const report = await drift({ paths, config, subjects, declaredOnly, registry, onProgress: showProgress });
  writeReports(plan, report.ok, (reportFormat) => renderDrift(report, reportFormat));
}

export function addDriftCommand(program: Command): void {
  const command = program
    .command('drift')
    .description('compare the repository with a registry, and exit with 1 on any difference')
    .argument('[paths...]', 'files or directories to compare, without looking for orphans (default: all)');
  addOutputFlags(addConfigFlag(addDeclaredOnlyFlag(addSubjectsFlag(command))), DRIFT_FORMATS);
  addRegistryFlags(command).action(reportDrift);
}
