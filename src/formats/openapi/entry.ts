import { escapeGlob, matchesPath } from '../../config/globs.js';
import type { FormatEntry } from '../entry.js';
import { declaresOpenApi } from './detect.js';
import { OPENAPI_RULES } from './rules.js';

export const openApiEntry: FormatEntry = {
  name: 'openapi',
  title: 'an OpenAPI document',
  isApi: true,
  extensions: [],
  describesApi: declaresOpenApi,
  isSelectedByConfig(source, { apis }) {
    const { path } = source;
    if (apis.length === 0 || !matchesPath(apis, path)) return false;
    // A glob can also match the fragments that a document refers to.
    return declaresOpenApi(source) || apis.includes(escapeGlob(path));
  },
  storage: {
    kind: 'OPENAPI',
    mediaType: 'application/json',
    extension: '.json',
    isWholeFileSubject: false,
    namedAfterFile: true,
    referencesBy: 'uri',
  },
  rules: OPENAPI_RULES,
  load: async () => (await import('./index.js')).openApi,
};
