import pg from 'pg';

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function connect(url) {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  return client;
}

/** Times `run`, after `warmUps` untimed rounds. `before` prepares each round, and the last result is the answer. */
export async function measure(name, run, { rounds = 5, warmUps = 1, before } = {}) {
  const timesMs = [];
  let answer;
  for (let round = -warmUps; round < rounds; round++) {
    await before?.();
    const startMs = performance.now();
    answer = await run();
    if (round >= 0) timesMs.push(performance.now() - startMs);
  }
  return { name, timesMs, answer };
}

export function measureQuery(name, client, text, options) {
  return measure(name, async () => (await client.query({ text, rowMode: 'array' })).rows, options);
}
