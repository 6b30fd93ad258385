import { answersTo, FLAT_STATEMENTS, tablesFor } from '../../test/support/flat-statements.js';
import { counted, measure, ONCE, onNewServer } from '../measure.js';

const MEASURED = ['searched CASE', 'ORs', 'VALUES with calls', 'VALUES with parameters', 'UNION ALL', 'wide DISTINCT'];

/** Each runs at a quarter of its size and then at its full size, which shows how its time grows. */
export async function* flatStatements(contender) {
  for (const name of MEASURED) {
    const [fullSize, make] = FLAT_STATEMENTS[name];

    for (const size of [fullSize / 4, fullSize]) {
      const statements = make(size);
      yield* onNewServer(contender, async function* (client) {
        await client.query(tablesFor(statements));
        yield await measure(`${name}, length ${counted(size)}`, () => answersTo(client, statements), ONCE);
      });
    }
  }
}
