export { findPayloadFiles, findTopicTypeChanges } from './payload-changes.js';
export { buildProductGraph, type ProductGraph } from './product-graph.js';
export { buildProject, type Project } from './project.js';
export { computeReach } from './reach.js';
export { formatDeprecationAdvice, isInternal, isRetired, listTopicRoles } from './topic-lifecycle.js';
