// Splits a script into statements as psql does: `\;` joins two into one query, and COPY data ends with `\.`.

const TOKEN =
  /\s+|--[^\n]*|\/\*|e'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|(\$(?:[\p{L}_][\p{L}\d_]*)?\$).*?\1|[\p{L}_][\p{L}\d_$]*|\\;|./isuy;

function commentEnd(script, start) {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(script); mark; mark = marks.exec(script)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return script.length;
}

/** Reads up to the semicolon that ends a statement. `words` are its tokens, each with its depth in parentheses. */
function readStatement(script, from) {
  const words = [];
  let sql = '';
  let start = from;
  let depth = 0;
  let blocks = 0;
  let position = from;
  while (position < script.length) {
    TOKEN.lastIndex = position;
    let [token] = TOKEN.exec(script);
    if (token === '/*') token = script.slice(position, commentEnd(script, position));
    position += token.length;
    if (token === ';' && depth === 0 && blocks === 0) break;
    const word = token.toLowerCase();
    if (!/^(?:\s|--|\/\*)/.test(token)) {
      if (word === '(') depth++;
      else if (word === ')' && depth > 0) depth--;
      else if ((word === 'atomic' && words.at(-1)?.word === 'begin') || (word === 'case' && blocks > 0)) blocks++;
      else if (word === 'end' && blocks > 0) blocks--;
      words.push({ word, depth });
    }
    if (words.length === 0) start = position;
    else sql += token === '\\;' ? ';' : token;
  }
  return { sql, words, start, end: position };
}

function hasPhrase(words, first, second, maxDepth) {
  return words.some(
    ({ word, depth }, index) => word === first && depth <= maxDepth && words[index + 1]?.word === second,
  );
}

/** Gives each statement's `sql`, its `line`, any `copyData`, and whether its result `isOrdered`. */
export function splitScript(script) {
  const statements = [];
  let position = 0;
  while (position < script.length) {
    const { sql, words, start, end } = readStatement(script, position);
    position = end;
    if (words.length === 0) continue;
    const isCopy = words[0].word === 'copy';
    const line = script.slice(0, start).split('\n').length;
    const statement = { sql, line, isOrdered: hasPhrase(words, 'order', 'by', isCopy ? 1 : 0) };
    if (isCopy && hasPhrase(words, 'from', 'stdin', 0)) {
      const data = /^[^\n]*\n((?:[^\n]*\n)*?)\\\.\r?(?:\n|$)/.exec(script.slice(position));
      if (!data) throw new Error(`The COPY at line ${line} has no line "\\." to end its data.`);
      statement.copyData = data[1];
      position += data[0].length;
    }
    statements.push(statement);
  }
  return statements;
}
