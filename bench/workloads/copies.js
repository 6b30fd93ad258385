import { answerTo, counted, measure, onNewServer } from '../measure.js';
import { migrate } from '../migration.js';

const WHOLE_CYCLE = 'copy, connect, use and drop a database of 50 tables';

async function use(client) {
  await client.query("insert into t0 (name, amount) values ('first', 1)");
  return answerTo(client, 'select id, name from t0');
}

async function* byCloning({ database }, client) {
  await migrate(client, 0, 50);
  const cycle = async () => {
    const copy = await database.clone();
    return use({ query: (query) => copy.query(query.text ?? query, [], query) }).finally(() => copy.close());
  };
  yield await measure(WHOLE_CYCLE, cycle, { rounds: 3 });
}

async function* byTemplate(server, client, scale) {
  await client.query('create database migrated');
  const template = await server.connect('migrated');
  await migrate(template, 0, 50);
  await template.end();
  const create = async (name) => void (await client.query(`create database ${name} template migrated`));
  const drop = () => client.query('drop database if exists copy');
  const cycle = async () => {
    await create('copy');
    const copy = await server.connect('copy');
    const answer = await use(copy);
    await copy.end();
    await drop();
    return answer;
  };
  yield await measure(WHOLE_CYCLE, cycle, { rounds: 31, warmUps: 5, target: 10 });
  yield await measure('the copy alone', () => create('copy'), { rounds: 31, before: drop });
  if (!server.residentMb) return;
  const [count, beforeMb] = [1000 * scale, server.residentMb()];
  for (let i = 0; i < count; i++) await create(`copy_${i}`);
  yield { name: `memory that ${counted(count)} live copies add`, values: [server.residentMb() - beforeMb], unit: 'MB' };
}

export function copies(contender, scale) {
  return onNewServer(contender, (client, server) => (server.url ? byTemplate : byCloning)(server, client, scale));
}
