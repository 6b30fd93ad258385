// Describes how tusklet's answer to a statement differs from PostgreSQL's.

const MAX_LINES = 8;

function unmatched(lines, others) {
  const counts = new Map();
  for (const line of others) counts.set(line, (counts.get(line) ?? 0) + 1);
  return lines.filter((line) => {
    const count = counts.get(line) ?? 0;
    counts.set(line, count - 1);
    return count <= 0;
  });
}

function show(server, lines) {
  const shown = lines.length === 0 ? ['(none)'] : lines.slice(0, MAX_LINES);
  if (lines.length > MAX_LINES) shown.push(`… and ${lines.length - MAX_LINES} more`);
  return shown.map((line) => `    ${server.padEnd(10)}  ${line}`);
}

function compareLists(subject, expectedItems, actualItems, isOrdered) {
  const [expected, actual] = [expectedItems, actualItems].map((items) => items.map((item) => JSON.stringify(item)));
  const missing = unmatched(expected, actual);
  const extra = unmatched(actual, expected);
  if (missing.length + extra.length > 0)
    return [`  ${subject}`, ...show('PostgreSQL', missing), ...show('tusklet', extra)];
  const first = isOrdered ? expected.findIndex((line, index) => line !== actual[index]) : -1;
  if (first < 0) return [];
  const heading = `  order of ${subject}, from number ${first + 1}`;
  return [heading, ...show('PostgreSQL', expected.slice(first)), ...show('tusklet', actual.slice(first))];
}

/** Takes two outcomes of `runStatement`. Returns the lines of a report, which are none if they agree. */
export function describeDifferences(expected, actual, isOrdered) {
  const errors = compareLists(
    'error',
    expected.error ? [expected.error] : [],
    actual.error ? [actual.error] : [],
    true,
  );
  if (errors.length > 0) return errors;
  return [
    ...compareLists('columns', expected.columns, actual.columns, true),
    ...compareLists('rows', expected.rows, actual.rows, isOrdered),
    ...compareLists('COPY output', expected.copied, actual.copied, isOrdered),
    ...compareLists('command tags', expected.tags, actual.tags, true),
    ...compareLists('notices', expected.notices, actual.notices, true),
  ];
}
