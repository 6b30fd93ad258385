/**
 * Measures the work of the running statement, so that it meets a time-out, a cancel request or the memory limit soon,
 * whatever one of its rows costs. One statement runs at a time, so there is one meter.
 *
 * Time is measured in *fuel*, since reading the clock costs as much as ten narrow rows. A loop pays for each row:
 *
 *     if (--meter.fuel < 0 && isPauseDue()) yield* pause();
 *
 * `isPauseDue` reads the clock and hands out the next portion of fuel. A portion starts at one row, grows while rows
 * prove cheap, and shrinks again when they do not.
 *
 * Memory is measured in bytes, because a single row can be of any size. Code that makes a large value reports it with
 * `reserveBytes` or `weigh`. Both can throw, so they must not be called halfway through changing shared data.
 */

import { resultTooLarge } from './runtime-limits.ts';
import { SqlError } from './sql-error.ts';

const PAUSE_INTERVAL_MS = 1;
/** A portion of fuel should last about this long. */
const PORTION_MS = 0.25;
const PORTION_GROWTH = 8;
const MAX_PORTION = 2048;
/** A call on a value of unknown size counts as this many rows, in case the rows before it were much cheaper. */
export const CALL_FUEL = 16;

const BYTES_PER_CHECK = 2 ** 20;
/** About what V8 needs for any string or object, besides its content. */
const OVERHEAD_BYTES = 32;
export const POINTER_BYTES = 8;
/** Shorter texts are not counted, since the check at each pause comes soon enough for them. */
export const WIDE_LENGTH = 512;

const DISSECTED_CHARACTER_BYTES = 256;

const ENTRIES_PER_CHECK = 2 ** 16;
/** V8 gives a full list this many times the room, and cannot give it room for 2^27 entries. */
const LIST_GROWTH = 1.5;
const MAX_LIST_LENGTH = 89_000_000;

export interface MemoryLimit {
  /**
   * Gives an error unless `comingBytes` more fit within the limit. `passingBytes` are needed only for a moment, so
   * they must only fit into V8's heap.
   */
  check(comingBytes?: number, passingBytes?: number): SqlError | undefined;
}

class Meter {
  fuel = 0;
  portion = 1;
  refueledAtMs = 0;
  pauseAtMs = 0;
  uncheckedBytes = 0;
  /** When the running statement times out. */
  deadlineMs = Number.POSITIVE_INFINITY;
  /** Undefined while no session's task is running. */
  memory: MemoryLimit | undefined = undefined;
}

export const meter = new Meter();

/** Forgets what rows have cost so far, because another statement is about to run. */
export function restartMeter(nowMs: number): void {
  meter.fuel = 1;
  meter.portion = 1;
  meter.refueledAtMs = nowMs;
}

/** Refills the fuel, and tells whether the statement should now give the scheduler a turn. */
export function isPauseDue(): boolean {
  const nowMs = performance.now();
  const growth = Math.min(PORTION_MS / (nowMs - meter.refueledAtMs), PORTION_GROWTH);
  meter.portion = Math.max(1, Math.min(meter.portion * growth, MAX_PORTION)) | 0;
  meter.fuel = meter.portion;
  meter.refueledAtMs = nowMs;

  if (nowMs < meter.pauseAtMs) return false;
  postponePause(nowMs);
  return true;
}

export function postponePause(nowMs: number): void {
  meter.pauseAtMs = nowMs + PAUSE_INTERVAL_MS;
}

export function statementTimedOut(): SqlError {
  return new SqlError('query_canceled', 'canceling statement due to statement timeout');
}

/**
 * Throws after the statement's time-out. Long work that cannot pause calls this, and must also be bounded, because it
 * never hears of a cancel request.
 */
export function checkDeadline(): void {
  if (performance.now() >= meter.deadlineMs) throw statementTimedOut();
}

function checkLimits(comingBytes: number, passingBytes: number): void {
  meter.uncheckedBytes = 0;
  meter.fuel = -1;
  checkDeadline();

  const error = meter.memory?.check(comingBytes, passingBytes);
  if (error) throw error;
}

/** Call this before making something of about this size. It throws 53200 if that would not fit. */
export function reserveBytes(sizeBytes: number): void {
  meter.uncheckedBytes += sizeBytes;
  if (meter.uncheckedBytes >= BYTES_PER_CHECK) checkLimits(sizeBytes, 0);
}

/** Call this after making something of about this size. It throws 53200 if memory has run over. */
export function countBytes(sizeBytes: number): void {
  meter.uncheckedBytes += sizeBytes + OVERHEAD_BYTES;
  if (meter.uncheckedBytes >= BYTES_PER_CHECK) checkLimits(0, 0);
}

/** Call this before work that needs this much for a moment, and then lets go of it. */
export function requireScratchBytes(sizeBytes: number): void {
  if (sizeBytes >= BYTES_PER_CHECK) checkLimits(0, sizeBytes);
}

/** Call this before work that can make an object for each character of a text, as compiling a pattern does. */
export function requireRoomToDissect(text: string): void {
  requireScratchBytes(text.length * DISSECTED_CHARACTER_BYTES);
}

/**
 * Call this after adding to a list that can have an entry for each row, with the list's new length. V8 grows a list by
 * copying it, and ends the process if the copy does not fit or would be too long.
 */
export function checkListGrowth(length: number, addedCount = 1): void {
  if ((length & (ENTRIES_PER_CHECK - 1)) >= addedCount) return;
  if (length > MAX_LIST_LENGTH) throw resultTooLarge();
  requireScratchBytes(length * POINTER_BYTES * LIST_GROWTH);
}

/**
 * V8 keeps `a + b` as a pair, and joins it only when it is first read. That could be in the middle of a sort or a
 * checkpoint, where thousands of such pairs would take their memory unchecked. So a wide text is joined here.
 */
export function weighText(text: string): string {
  if (text.length < WIDE_LENGTH) return text;
  requireScratchBytes(text.length * 2);

  // Reading a character joins the text. The result is used, so that the optimizer keeps the read.
  countBytes(text.length + (text.charCodeAt(0) & 1));
  return text;
}
