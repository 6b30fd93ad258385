import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { checkListGrowth, isPauseDue, meter, postponePause, restartMeter } from '../../src/runtime/metering.ts';
import { sortRanges } from '../../src/sql/sorting/quicksort.ts';
import { convertInSlices, replaceMatches, TextBuilder, withoutBackslashes } from '../../src/types/long-texts.ts';

afterEach(() => vi.restoreAllMocks());

/** Starts a statement under a clock that moves only when the test says so. */
function startOnFakeClock() {
  const clock = { nowMs: 0 };
  vi.spyOn(performance, 'now').mockImplementation(() => clock.nowMs);
  restartMeter(0);
  postponePause(0);
  return clock;
}

function pausesDuring(clock, rowCount, rowMs) {
  let pauses = 0;
  for (let row = 0; row < rowCount; row++) {
    clock.nowMs += rowMs;
    if (--meter.fuel < 0 && isPauseDue()) pauses++;
  }
  return pauses;
}

test('slow rows pause at least after every second row', () => {
  expect(pausesDuring(startOnFakeClock(), 100, 20)).toBeGreaterThanOrEqual(50);
});

test('quick rows seldom read the clock', () => {
  expect(pausesDuring(startOnFakeClock(), 1_000_000, 0.00001)).toBeGreaterThan(5);
  expect(performance.now.mock.calls.length).toBeLessThan(1000);
});

test('a sort with slow comparisons pauses within one pass', () => {
  const clock = startOnFakeClock();
  const items = Array.from({ length: 1000 }, (_, i) => (i * 7919) % 1000);
  const compare = (a, b) => {
    clock.nowMs += 1;
    return a - b;
  };

  let pausedAtMs = 0;
  let longestMs = 0;
  for (const _ of sortRanges(items, compare, [0, items.length])) {
    longestMs = Math.max(longestMs, clock.nowMs - pausedAtMs);
    pausedAtMs = clock.nowMs;
  }

  expect(items).toEqual([...items.keys()]);
  expect(longestMs).toBeGreaterThan(0);
  expect(longestMs).toBeLessThan(50);
});

test('a list is refused before V8 would end the process for it', () => {
  expect(() => {
    for (let length = 7; length < 2 ** 27 / 1.5; length += 7) checkListGrowth(length, 7);
  }).toThrow(/too large/);
});

test('long texts are converted as short ones are', () => {
  const piece = fc.string({ unit: fc.constantFrom('a', '\\', '"', 'é', '😀'), minLength: 1 });
  const longText = piece.map((text) => text.repeat(Math.ceil(40_000 / text.length)));
  const bracket = (text) => text.replace(/./gu, '[$&]');

  const property = fc.property(longText, (text) => {
    const builder = new TextBuilder();
    for (const character of text) builder.add(character);

    expect(builder.text()).toBe(text);
    expect(convertInSlices(text, bracket)).toBe(bracket(text));
    expect(replaceMatches(text, /a(.)/gu, (_, next) => next)).toBe(text.replace(/a(.)/gu, '$1'));
    expect(withoutBackslashes(text)).toBe(text.replace(/\\(.)/gs, '$1'));
  });
  fc.assert(property, { numRuns: 20 });
});
