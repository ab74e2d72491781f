import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
function n(e){return e.replace(/\.[^./]+$/,"").replaceAll("/",".")}function a(e,t={}){return["backward","forward"].map(r=>({...t,direction:r,breakId:e,isRejected:!1}))}function i(e,t){let r=new Set([...e,...t]).size;return r===0?0:(e.length+t.length-r)/r}export{n as a,a as b,i as c};
