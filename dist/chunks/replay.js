import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
import{a}from"./shared-replay.js";import"./shared-replay-commits.js";import"./shared-catalog-graph.js";import"./shared-engine-scope-symlinks.js";import"./shared-git-commit.js";import"./shared-runtime.js";import"./shared-api.js";import"./shared-runtime-2.js";export{a as replay};
