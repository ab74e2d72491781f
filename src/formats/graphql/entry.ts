import { matchesPath } from '../../config/globs.js';
import type { FormatEntry } from '../entry.js';
import { GRAPHQL_EXTENSIONS, isGraphqlPath, isGraphqlSchema } from './detect.js';
import { GRAPHQL_RULES } from './rules.js';

export const graphqlEntry: FormatEntry = {
  name: 'graphql',
  title: 'a GraphQL schema',
  isApi: true,
  extensions: GRAPHQL_EXTENSIONS,
  describesApi: isGraphqlSchema,
  isSelectedByConfig: ({ path }, { apis }) => apis.length > 0 && isGraphqlPath(path) && matchesPath(apis, path),
  storage: {
    kind: 'GRAPHQL',
    mediaType: 'application/graphql',
    extension: '.graphql',
    isWholeFileSubject: false,
    namedAfterFile: true,
    referencesBy: 'uri',
  },
  rules: GRAPHQL_RULES,
  load: async () => (await import('./index.js')).graphql,
};
