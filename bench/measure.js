export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Times `run`, after `warmUps` untimed rounds. `before` prepares each round, and the last result is the answer. */
export async function measure(name, run, { rounds = 5, warmUps = 1, before, target } = {}) {
  const values = [];
  let answer;
  for (let round = -warmUps; round < rounds; round++) {
    await before?.();
    const startMs = performance.now();
    answer = await run();
    if (round >= 0) values.push(performance.now() - startMs);
  }
  return { name, values, answer, target };
}

/** Drivers differ in which numbers they leave as text. */
export async function answerTo(client, text, values) {
  return (await client.query({ text, rowMode: 'array' }, values)).rows.map((row) => row.map(String));
}

export function measureQuery(name, client, text, options) {
  return measure(name, () => answerTo(client, text), options);
}

/** Passes on what `work` yields, given a connection to a new server. */
export async function* onNewServer(contender, work, options) {
  const server = await contender.start(options);
  try {
    const client = await server.connect();
    yield* work(client, server);
    await client.end();
  } finally {
    await server.close();
  }
}

/** For what happens once in a server's life: the results of several servers, as rounds of the same measurements. */
export async function* onNewServers(count, contender, work) {
  const runs = [];
  for (let i = 0; i < count; i++) {
    const results = [];
    for await (const result of onNewServer(contender, work)) results.push(result);
    runs.push(results);
  }
  yield* runs[0].map((result, i) => ({ ...result, values: runs.flatMap((run) => run[i].values) }));
}

export const ONCE = { rounds: 1, warmUps: 0 };
export const counted = (count) => count.toLocaleString('en');
