/**
 * Parsing, analysis, planning and code generation cannot pause halfway. Each takes time in proportion to the statement,
 * so a long statement lets other sessions run between them, and can be cancelled there.
 */

import { pause, type Task } from '../../runtime/task.ts';

const LONG_STAGE_MS = 20;
/** A text of this length takes a few milliseconds to parse. */
const LONG_TEXT_LENGTH = 20_000;

export function isLongText(text: string): boolean {
  return text.length >= LONG_TEXT_LENGTH;
}

/** Does the work, and pauses if it took long. */
export function* runStage<T>(work: () => T): Task<T> {
  const startMs = performance.now();
  const result = work();
  if (performance.now() - startMs >= LONG_STAGE_MS) yield* pause();
  return result;
}
