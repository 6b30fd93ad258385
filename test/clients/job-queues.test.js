import { Logger, makeWorkerUtils, runOnce } from 'graphile-worker';
import PgBoss from 'pg-boss';
import { expect } from 'vitest';
import { withClient } from '../support/session.js';
import { scenario } from './scenario.js';
import { definitionsIn } from './schemas.js';

const NUMBERS = Array.from({ length: 60 }, (_, n) => n);
const ascending = (a, b) => a - b;

async function useBossPolicies(boss, see) {
  await boss.createQueue('dead');
  await boss.createQueue('fragile', { policy: 'stately', retryLimit: 1, deadLetter: 'dead' });
  const id = await boss.send('fragile', { n: 1 });
  see('second of a kind', await boss.send('fragile', { n: 2 }));
  for (const attempt of ['first', 'last']) {
    await boss.fetch('fragile');
    await boss.fail('fragile', id, { attempt });
    const { state, retryCount, output } = await boss.getJobById('fragile', id);
    see(`${attempt} failure`, { state, retryCount, output });
  }
  see('dead letter', (await boss.fetch('dead'))[0].data);
  await boss.schedule('dead', '0 3 1 1 *', { n: 3 }, { tz: 'Europe/Oslo' });
  see(
    'schedules',
    (await boss.getSchedules()).map(({ name, cron, data }) => ({ name, cron, data })),
  );
  await boss.subscribe('news', 'dead');
  await boss.publish('news', { n: 4 });
  see('published', await boss.getQueueSize('dead'));
}

scenario('pg-boss', async ({ url, see }) => {
  const bosses = [1, 2, 3].map(() => new PgBoss({ connectionString: url, max: 3, schedule: false, supervise: false }));
  const [boss] = bosses;
  for (const each of bosses) await each.start();
  await boss.createQueue('count');
  await boss.insert(NUMBERS.map((n) => ({ name: 'count', data: { n }, priority: n % 3 })));
  const done = [];
  async function drain(worker) {
    for (;;) {
      const jobs = await worker.fetch('count', { batchSize: 2 });
      if (jobs.length === 0) return;
      done.push(...jobs.map(({ data }) => data.n));
      await worker.complete(
        'count',
        jobs.map(({ id }) => id),
      );
    }
  }
  await Promise.all(bosses.map(drain));
  expect(done.sort(ascending)).toEqual(NUMBERS);

  await useBossPolicies(boss, see);
  await boss.maintain();
  see('states', await boss.countStates());
  await boss.createQueue('unused');
  await boss.deleteQueue('unused');
  see('definitions', await definitionsIn(url));
  await Promise.all(bosses.map((each) => each.stop({ graceful: false })));
});

scenario('graphile-worker', async ({ url, see }) => {
  const options = { connectionString: url, logger: new Logger(() => () => {}), noHandleSignals: true };
  const queue = await makeWorkerUtils(options);
  await queue.migrate();
  see('definitions', await definitionsIn(url));
  await queue.addJobs(NUMBERS.map((n) => ({ identifier: 'count', payload: { n }, priority: n % 3 })));
  for (const step of [1, 2, 3]) await queue.addJob('step', { step }, { queueName: 'in order', priority: step });
  for (const item of ['a', 'b']) await queue.addJob('fail', [item], { jobKey: 'batch', maxAttempts: 1 });

  const done = [];
  const steps = [];
  const taskList = {
    count: ({ n }) => void done.push(n),
    step: ({ step }) => void steps.push(step),
    fail: () => Promise.reject(new Error('No luck')),
  };
  await Promise.all([1, 2, 3].map(() => runOnce({ ...options, taskList, concurrency: 2 })));
  expect(done.sort(ascending)).toEqual(NUMBERS);
  see('first step', steps[0]);

  const failed = "select payload, attempts, last_error from graphile_worker._private_jobs where key = 'batch'";
  see('failed', (await withClient(url, (client) => client.query(failed))).rows);
  await queue.cleanup({ tasks: ['DELETE_PERMAFAILED_JOBS', 'GC_JOB_QUEUES', 'GC_TASK_IDENTIFIERS'] });
  see('cleaned', (await withClient(url, (client) => client.query(failed))).rows);
  await queue.release();
});
