import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
import{b as t}from"./shared-replay-commits.js";async function n(e={}){let{commits:r,incomplete:p}=await t(e,o=>o.run());return{version:1,commits:r.map(({commit:o,report:{ok:i,findings:m}})=>({commit:o,ok:i,findings:m})),...p&&{incomplete:p}}}export{n as a};
