import { createRequire } from 'node:module';
import type pino from 'pino';
import { lazy } from '../runtime/lazy.ts';
import { LOG_LEVELS, type LogLevel } from './options.ts';

export type Logger = Record<Exclude<LogLevel, 'silent'>, (details: object, message: string) => void>;

/** Writes JSON lines to standard error. Loading pino takes 25 ms, so that waits for the first line. */
export function createLogger(level: LogLevel): Logger {
  const target = lazy(() => {
    const create: typeof pino = createRequire(import.meta.url)('pino');
    return create({ level, base: null }, create.destination({ fd: 2, sync: true }));
  });

  const at = (own: keyof Logger): Logger[keyof Logger] => {
    if (LOG_LEVELS.indexOf(own) < LOG_LEVELS.indexOf(level)) return () => undefined;
    return (details, message) => {
      try {
        target()[own](details, message);
      } catch {
        // A log that cannot be written, as on a full disk, must not fail the work that it tells of.
      }
    };
  };
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
