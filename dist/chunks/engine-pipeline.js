import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
import{Da as a}from"./shared-catalog-catalog.js";import"./shared-text-outline-yaml.js";import"./shared-git-commit.js";import"./shared-catalog-graph.js";import"./shared-engine-scope-conventions.js";import"./shared-api.js";import"./shared-runtime-2.js";export{a as runPipeline};
