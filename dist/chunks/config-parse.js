import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
import{a,b}from"./shared-config-parse.js";import"./shared-config-name-styles.js";import"./shared-zod.js";import"./shared-text-outline-yaml.js";import"./shared-api.js";import"./shared-runtime-2.js";export{a as parseConfig,b as parseConfigLayer};
