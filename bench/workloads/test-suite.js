// The life of a server under an application's tests. Each phase runs once, in order, on one server that has just
// started, so the figures include the cost of cold code and of caches that DDL has emptied.
import { creationOf, fixturesOf, GREETING, modelOf, questionsAbout, schemaTestOf, testOf } from '../application.js';
import { counted, measure, ONCE, onNewServer } from '../measure.js';

const TABLES = 250;
const CONNECTIONS = 50;
const RESETS = 5;
const UPDATES = 10_000;

const MODELS = Array.from({ length: TABLES }, (_, number) => modelOf(number));
const repeated = (count, statementsOf) => Array.from({ length: count }, (_, round) => statementsOf(round)).flat();

/** The answer to a statement is its number of rows, so that writes are compared too, and the rows themselves. */
async function answersTo(client, statements) {
  const answers = [];
  for (const statement of statements) {
    const [text, parameters] = typeof statement === 'string' ? [statement] : statement;
    const { rowCount, rows } = await client.query({ text, rowMode: 'array' }, parameters);
    answers.push({ rowCount, rows });
  }
  return answers;
}

async function connectRepeatedly(server) {
  const answers = [];
  for (let round = 0; round < CONNECTIONS; round++) {
    const client = await server.connect();
    answers.push(await answersTo(client, GREETING));
    await client.end();
  }
  return answers;
}

function tests(count, options) {
  return repeated(count, (seed) => testOf(MODELS[(seed * 7) % TABLES], seed, options));
}

/** Fixtures are loaded in any order, with the triggers that check foreign keys switched off. */
function fixtureLoad(round) {
  const switchTriggers = (verb) => MODELS.map(({ table }) => `alter table ${table} ${verb} trigger all`).join('; ');
  const model = MODELS[5 * round + 1];
  return [
    switchTriggers('disable'),
    fixturesOf(model, round),
    switchTriggers('enable'),
    `select count(*) from ${model.table}`,
  ];
}

/** A test that commits leaves rows in a few tables, and its framework empties all of them. */
function truncation(round) {
  const model = MODELS[5 * round];
  return [
    fixturesOf(model, round),
    `truncate ${MODELS.map(({ table }) => table).join(', ')} restart identity`,
    `select count(*) from ${model.table}`,
  ];
}

function emptyTest(seed) {
  return [
    'begin',
    `savepoint empty_${seed}`,
    'set constraints all immediate',
    'set constraints all deferred',
    `rollback to savepoint empty_${seed}`,
    `release savepoint empty_${seed}`,
    'rollback',
  ];
}

function updatesOfOneRow() {
  return [
    'create table counters (id integer primary key, hits integer not null)',
    'insert into counters values (1, 0)',
    'begin',
    ...repeated(UPDATES, () => [['update counters set hits = hits + $1 where id = $2', [1, 1]]]),
    'select hits from counters',
    'rollback',
  ];
}

/** The statements of each phase, by the name of its row. */
function phasesOf(scale) {
  const testCount = 250 * scale;
  const schemaTestCount = 60 * scale;
  const questions = MODELS.slice(0, 100).flatMap(({ table }) => questionsAbout(table));
  const schemaTests = repeated(schemaTestCount, (seed) => schemaTestOf(MODELS[seed % TABLES], seed));

  return {
    [`migration of ${TABLES} tables`]: MODELS.flatMap((model) => ['begin', ...creationOf(model), 'commit']),
    'catalog questions about 100 tables, one by one': questions,
    [`${counted(testCount)} tests with literals`]: tests(testCount, { withParameters: false }),
    [`${counted(testCount)} tests with parameters`]: tests(testCount, { withParameters: true }),
    [`${counted(schemaTestCount)} tests with DDL and catalog questions`]: schemaTests,
    '500 empty tests: savepoint, SET CONSTRAINTS, rollback': repeated(500, emptyTest),
    [`triggers of all tables off and on, ${RESETS} times`]: repeated(RESETS, fixtureLoad),
    [`TRUNCATE of all tables, ${RESETS} times`]: repeated(RESETS, truncation),
    [`${counted(UPDATES)} updates of one row in a transaction`]: updatesOfOneRow(),
  };
}

export function testSuite(contender, scale) {
  const phases = Object.entries(phasesOf(scale));

  return onNewServer(contender, async function* (client, server) {
    const results = [];
    for (const [name, statements] of phases) {
      results.push(await measure(`suite: ${name}`, () => answersTo(client, statements), ONCE));
    }
    results.push(await measure(`suite: ${CONNECTIONS} new connections`, () => connectRepeatedly(server), ONCE));

    const totalMs = results.reduce((sum, { values }) => sum + values[0], 0);
    yield { name: 'a whole test suite, on a new server', values: [totalMs] };
    yield* results;
  });
}
