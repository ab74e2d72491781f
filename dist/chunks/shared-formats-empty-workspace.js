import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
var e={importRoots:[],getSource:()=>{},getFile:()=>{},findDefiningFile:()=>{},listNames:()=>[]};export{e as a};
