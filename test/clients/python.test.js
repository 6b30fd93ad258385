import { join } from 'node:path';
import { pythonWith, scenarioNeeding } from './programs.js';
import { loadExistingSchema } from './schemas.js';

const CLIENTS = [
  { name: 'psycopg 3', script: 'with_psycopg.py', modules: ['psycopg'] },
  { name: 'asyncpg', script: 'with_asyncpg.py', modules: ['asyncpg'] },
  { name: 'SQLAlchemy', script: 'with_sqlalchemy.py', modules: ['sqlalchemy', 'psycopg2'], introspects: true },
  { name: 'Django', script: 'with_django.py', modules: ['django', 'psycopg2'], introspects: true },
];

for (const { name, script, modules, introspects } of CLIENTS) {
  const python = pythonWith(...modules);
  scenarioNeeding({ [`Python with ${modules.join(' and ')}`]: python }, name, async ({ url, see, run }) => {
    if (introspects) await loadExistingSchema(url);
    const env = { PYTHONHASHSEED: '0', PYTHONDONTWRITEBYTECODE: '1' };
    see('output', (await run(python, [join(import.meta.dirname, 'python', script)], { env })).stdout);
  });
}
