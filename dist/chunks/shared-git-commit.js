import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);
async function a(n,r){let[t=""]=(await n.readText(["cat-file","--batch"],{input:`${r}
`})).split(`

`),e=/^(\w+) commit /.exec(t)?.[1];return e===void 0?void 0:{commit:e,parents:[...t.matchAll(/^parent (\w+)$/gm)].flatMap(i=>i[1]??[])}}export{a};
