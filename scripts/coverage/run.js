// Runs the tests of `npm test`, and prints how many lines of src/ they ran. Arguments go to Vitest.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildForCoverage } from './build.js';
import { coveredLines, executableLines } from './lines.js';

const UNCOVERED_FILE = 'coverage/uncovered.txt';
/** These tests need the code caches, which a build for coverage does not have. */
const CODE_CACHE_TESTS = 'test/server/code-cache.test.js';

/** Gives Vitest's exit status, and the lines that ran. */
function runTests() {
  const counters = mkdtempSync(join(tmpdir(), 'tusklet-coverage-'));
  try {
    const words = ['node_modules/vitest/vitest.mjs', 'run', '--exclude', CODE_CACHE_TESTS, ...process.argv.slice(2)];
    const env = { ...process.env, NODE_V8_COVERAGE: counters };
    const { status } = spawnSync(process.execPath, words, { env, stdio: 'inherit' });
    return { status: status ?? 1, covered: coveredLines(counters) };
  } finally {
    rmSync(counters, { recursive: true, force: true });
  }
}

/** The row of the table that a file counts in. Each folder of src/sql has its own. */
function folderOf(file) {
  const folders = file.split('/').slice(0, -1);
  return folders.slice(0, folders[1] === 'sql' ? 3 : 2).join('/');
}

function printRow(name, files) {
  const total = files.reduce((sum, { lines }) => sum + lines.length, 0);
  const covered = total - files.reduce((sum, { uncovered }) => sum + uncovered.length, 0);
  const percent = (Math.floor((1000 * covered) / total) / 10).toFixed(1);
  console.log(`${name.padEnd(24)} ${percent.padStart(5)}%  ${String(covered).padStart(6)} of ${total} lines`);
}

/** Lists a file's uncovered lines, as in "7, 12-19". A range goes on until the next covered line. */
function describeUncovered({ file, lines, uncovered }) {
  const ranges = [];
  let range;
  for (const line of lines) {
    if (!uncovered.includes(line)) {
      range = undefined;
    } else if (range) {
      range.last = line;
    } else {
      range = { first: line, last: line };
      ranges.push(range);
    }
  }

  const texts = ranges.map(({ first, last }) => (first === last ? first : `${first}-${last}`));
  return `${file} (${uncovered.length} of ${lines.length}): ${texts.join(', ')}\n`;
}

await buildForCoverage();
const { status, covered } = runTests();

const files = [];
for (const [file, lineSet] of await executableLines()) {
  const lines = [...lineSet].sort((a, b) => a - b);
  const uncovered = lines.filter((line) => !covered.has(`${file}:${line}`));
  if (lines.length > 0) files.push({ file, folder: folderOf(file), lines, uncovered });
}

for (const folder of [...new Set(files.map((each) => each.folder))].sort()) {
  const filesOfFolder = files.filter((each) => each.folder === folder);
  printRow(folder, filesOfFolder);
}
printRow('Total', files);

const incomplete = files.filter(({ uncovered }) => uncovered.length > 0);
incomplete.sort((a, b) => b.uncovered.length - a.uncovered.length);
mkdirSync('coverage', { recursive: true });
writeFileSync(UNCOVERED_FILE, incomplete.map(describeUncovered).join(''));
console.log(`The uncovered lines are in ${UNCOVERED_FILE}.`);

process.exitCode = status;
