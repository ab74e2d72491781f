import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
import{D as t}from"./shared-catalog-catalog.js";var o=class{failures=[];tryRead(e,u){try{return u()}catch(r){if(!(r instanceof t))throw r;this.failures.some(({element:i})=>i===e.element)||this.failures.push({...e,error:r.parseError});return}}};export{o as a};
