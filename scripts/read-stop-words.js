// Reads the Snowball stop-word lists from a PostgreSQL installation into src/text-search/generated/.
// usage: node scripts/read-stop-words.js "$(pg_config --sharedir)/tsearch_data"
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const [folder] = process.argv.slice(2);
const lists = readdirSync(folder)
  .filter((file) => file.endsWith('.stop'))
  .map((file) => [basename(file, '.stop'), readFileSync(join(folder, file), 'utf8').match(/^\S+/gm).join(' ')]);
writeFileSync('src/text-search/generated/stop-words.json', `${JSON.stringify(Object.fromEntries(lists), null, 2)}\n`);
