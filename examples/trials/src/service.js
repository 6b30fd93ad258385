import { createServer } from 'node:http';
import { findTrial, startTrial } from './trials.js';

async function answer(pool, { method, url }) {
  const [, email] = /^\/trials\/([^/]+)$/.exec(decodeURIComponent(url)) ?? [];
  if (email && method === 'POST') {
    const trial = await startTrial(pool, email);
    return trial ? [201, trial] : [409, { error: 'this address has had its trial' }];
  }
  const trial = email && (await findTrial(pool, email));
  return trial ? [200, trial] : [404, { error: 'not found' }];
}

export function createService(pool) {
  return createServer(async (request, response) => {
    const [status, body] = await answer(pool, request).catch((error) => [500, { error: error.message }]);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
}
