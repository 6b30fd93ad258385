import { join } from 'node:path';
import { jdbcDriver, scenarioNeeding } from './programs.js';
import { loadExistingSchema } from './schemas.js';

const driver = jdbcDriver();

scenarioNeeding({ 'a JDK and the JDBC driver': driver }, 'JDBC', async ({ url, see, run }) => {
  await loadExistingSchema(url);
  const { host, pathname, username, password } = new URL(url);
  const options = ['-XX:TieredStopAtLevel=1', '-Duser.timezone=Asia/Tokyo', '-Dfile.encoding=UTF-8', '-cp', driver];
  const address = `jdbc:postgresql://${host}${pathname}?user=${username}&password=${password}`;
  see('output', (await run('java', [...options, join(import.meta.dirname, 'jdbc/Scenario.java'), address])).stdout);
});
