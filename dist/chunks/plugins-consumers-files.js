import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
import{a,b}from"./shared-plugins-consumers-files.js";import"./shared-engine-change-untracked-schemas.js";import"./shared-formats-empty-workspace.js";import"./shared-api.js";import"./shared-runtime-2.js";export{a as loadConsumerFiles,b as requireReaders};
