import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
function n(e,r){return{encoding:e,members:[{name:"",tag:0,layout:r}]}}export{n as a};
