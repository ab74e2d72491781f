import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
import{a,b,c}from"./shared-plugins-generated-overlay.js";import"./shared-engine-change-untracked-schemas.js";import"./shared-formats-empty-workspace.js";import"./shared-api.js";import"./shared-runtime-2.js";export{c as addGeneratedFiles,b as createGeneratedTree,a as findGeneratedFiles};
