import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
import{d as a,e as b,f as c}from"./shared-catalog-graph.js";import"./shared-engine-scope-conventions.js";import"./shared-api.js";import"./shared-runtime-2.js";export{c as findConvention,b as findDocumentSkip,a as openScope};
