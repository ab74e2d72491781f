/** The text before and after a rule's example. Its unchanged comment lines only explain it, and are left out. */
export function splitExample(example) {
  const lines = example.split('\n').filter((line) => !/^ +(\/\/|#) /.test(line));
  const omitLines = (mark) =>
    lines
      .filter((line) => !line.startsWith(mark))
      .map((line) => line.slice(2))
      .join('\n');
  return { before: omitLines('+'), after: omitLines('-') };
}

/** Closes the brackets that a fragment leaves open. */
export function closeBrackets(text) {
  const open = [];
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|[[\]{}]/g)) {
    if (token === '{' || token === '[') open.unshift(token === '{' ? '}' : ']');
    else if (token === '}' || token === ']') open.shift();
  }
  return text + open.join('');
}

const parseFragment = (text) => JSON.parse(closeBrackets(text).replace(/,(?=\s*[\]}])/g, ''));

/** Reads a fragment as the items of a JSON array. Throws a SyntaxError if it is something else. */
export const parseItems = (text) => parseFragment(`[${text}`);

/** Reads a fragment as the members of a JSON object. Throws a SyntaxError if it is something else. */
export const parseMembers = (text) => parseFragment(`{${text}`);

export const indentText = (text, spaces) => text.replace(/^/gm, ' '.repeat(spaces));
