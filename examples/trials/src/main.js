import pg from 'pg';
import { createService } from './service.js';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
createService(pool).listen(3000, '127.0.0.1', () => console.log('Listening on http://127.0.0.1:3000'));
