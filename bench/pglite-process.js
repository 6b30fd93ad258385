// Prints a line when PGlite has answered its first query, and then stays idle.
import { PGlite } from '@electric-sql/pglite';

const database = await PGlite.create();
await database.query('select 1');
console.log('answered');
setInterval(() => database, 60_000);
