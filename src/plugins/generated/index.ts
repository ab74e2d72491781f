import { addRegistryTypes } from '../../engine/assess/registry-assessment.js';
import type { Plugin } from '../../engine/plugin.js';
import { findNarrowedGlobs } from '../../engine/relaxation/config-relaxations.js';
import { addBaseBuildVersions, addGeneratedFindings, addGeneratedHistory, applyRegisteredBase } from './baseline.js';
import { relocateToClasses } from './class-locations.js';
import { findGeneratedFiles } from './overlay.js';

export const generatedPlugin: Plugin = {
  async overlayRegistry(revisions, change, registry) {
    const generated = findGeneratedFiles(change);
    if (!generated) return revisions;
    const linkable = await addRegistryTypes(revisions, registry);
    return applyRegisteredBase(linkable, generated, registry.createBaseline(change, linkable));
  },
  createBaseline(fallback, { change, revisions, unpublishedBase }) {
    const generated = findGeneratedFiles(change);
    if (!generated) return fallback;
    const baseline = change.base === undefined ? fallback : addGeneratedHistory(fallback, generated, revisions);
    return unpublishedBase ? addBaseBuildVersions(baseline, generated, unpublishedBase) : baseline;
  },
  transformAssessment(assessment, { change }) {
    const generated = findGeneratedFiles(change);
    return generated ? addGeneratedFindings(assessment, generated) : assessment;
  },
  findConfigRelaxations: ({ overlay }, { baseConfig, config }) =>
    findNarrowedGlobs('generated', { baseConfig: baseConfig.config, headConfig: config.config }, [
      ...(overlay?.paths ?? []),
    ]),
  transformFindings: relocateToClasses,
};
