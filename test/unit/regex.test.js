import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileRegex } from '../../src/regex/regex.ts';
import { DEFAULT_OPTIONS } from '../../src/regex/syntax.ts';
import { Pause, runWithoutWaiting } from '../../src/runtime/task.ts';

const compile = (pattern) => compileRegex(pattern, DEFAULT_OPTIONS, 'libc');
const firstMatch = (pattern, text) => runWithoutWaiting(compile(pattern).search(text, true).next(0));

const { choice: patterns } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom('a', 'b', '.', '[^a]', '😀'),
    tie('choice').map((body) => `(${body})`),
  ),
  item: fc.oneof(
    {
      weight: 6,
      arbitrary: fc
        .tuple(tie('atom'), fc.constantFrom('', '', '*', '+', '?', '{2}', '{1,2}'))
        .map((parts) => parts.join('')),
    },
    { weight: 1, arbitrary: fc.constantFrom('^', '$', '(?=a)', '(?!ab)', '(?<=b)', '(?<!a)') },
  ),
  choice: fc
    .array(fc.array(tie('item'), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
    .map((branches) => branches.map((items) => items.join('')).join('|')),
}));
const texts = fc.string({ unit: fc.constantFrom('a', 'b', 'c', '😀'), maxLength: 7 });

test('a match exists and begins exactly where a backtracking engine finds one', () => {
  fc.assert(
    fc.property(patterns, texts, (pattern, text) => {
      // V8 may try an empty match inside a surrogate pair, so the characters before the match are counted out.
      const before = new RegExp(`^(.*?)(?:${pattern})`, 'su').exec(text)?.[1];
      expect(runWithoutWaiting(compile(pattern).test(text))).toBe(before !== undefined);
      expect(firstMatch(pattern, text)?.[0]).toBe(before?.length);
    }),
    { seed: 18, numRuns: 2000 },
  );
});

test('the longest alternative wins, unless the first quantifier is lazy', () => {
  expect(firstMatch('a|ab|abc', 'xabcd')).toEqual([1, 4]);
  expect(firstMatch('x*?(\\d+)', 'x123')).toEqual([0, 2, 1, 2]);
});

test('a pattern that would make backtracking explode is answered', () => {
  expect(firstMatch('^(a|aa)+$', `${'a'.repeat(50_000)}!`)).toBeUndefined();
  expect(firstMatch('(a*)*(b)', `${'a'.repeat(50_000)}b`).slice(-2)).toEqual([50_000, 50_001]);
});

test.each([
  ['a long text', '[ab]+\\d', 'ab'.repeat(1_000_000)],
  ['back references', '^(a*)(a*)(a*)\\1\\2\\3b', `${'a'.repeat(2001)}b`],
])('work on %s pauses, and stops when cancelled', (_, pattern, text) => {
  const task = compile(pattern).test(text);
  const { value: wait } = task.next();
  expect(wait).toBeInstanceOf(Pause);
  wait.failure = new Error('cancelled');
  expect(() => task.next()).toThrow('cancelled');
});

test('searches that share a pattern can be interleaved while its states are evicted', () => {
  const noise = fc.sample(fc.constantFrom('a', 'b'), { seed: 18, numRuns: 20_000 }).join('');
  const regex = compile('a[ab]{14}[cd]');
  const tasks = ['a', 'b'].map((letter) => regex.test(`${noise}${letter}${'b'.repeat(14)}c`));
  const results = [];
  while (results[0] === undefined || results[1] === undefined) {
    tasks.forEach((task, i) => {
      const step = results[i] === undefined ? task.next() : undefined;
      if (step?.done) results[i] = step.value;
    });
  }
  expect(results).toEqual([true, false]);
});

test.each([['((a{255}){255}){255}'], [`${'('.repeat(5000)}a${')'.repeat(5000)}`], ['(a)'.repeat(5000)]])(
  'oversized pattern %# is refused',
  (pattern) => expect(() => compile(pattern)).toThrow('regular expression is too complex'),
);
