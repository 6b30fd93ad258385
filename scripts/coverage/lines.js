// Turns V8's counters into lines of src/.
//
// A line is executable if the compiler emits code for it, which its source map tells. So comments, blank lines, types
// and imports are not, and neither is a line that only closes brackets. A line is covered if the first code on it ran,
// and each function that starts on it was called:
//
//   if (isEmpty) return 0;                         covered once the condition was tested
//   scalar('abs', ['int4'], 'int4', (n) => …),     covered once abs was called, and not when its table was built
//   });                                            not counted
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { eachMapping, TraceMap } from '@jridgewell/trace-mapping';
import { build } from 'esbuild';

/** The name that src/code-cache.ts gives the bundle. */
const BUNDLE_NAME = 'tusklet/dist/bundle.js';
/** The compiler also maps closing brackets, and the comments that it keeps. */
const NOT_CODE = /^\s*(?:$|[)\]}]|\/[/*])/;

/** In a bundle, these become calls that initialize the other module. */
const IMPORTS = /^(?:import |export [*{])[^;]*;/gm;

const sourceLines = new Map();

/** The lines of a source file, with its imports made blank. */
function linesOf(file) {
  if (!sourceLines.has(file)) {
    const text = readFileSync(file, 'utf8').replace(IMPORTS, (statement) => statement.replace(/.+/g, ''));
    sourceLines.set(file, text.split('\n'));
  }
  return sourceLines.get(file);
}

const projectPath = (path) => relative('.', path).replaceAll(sep, '/');

/** Gives the `file` and the `line` of each piece of code in a compiled script that comes from src/, with its `mapping`. */
function codeOf(scriptPath, mapText) {
  const map = new TraceMap(mapText);
  const files = new Map(map.sources.map((source) => [source, projectPath(resolve(dirname(scriptPath), source))]));
  const pieces = [];

  eachMapping(map, (mapping) => {
    const file = files.get(mapping.source);
    const line = mapping.originalLine;
    if (!file?.startsWith('src/') || NOT_CODE.test(linesOf(file)[line - 1].slice(mapping.originalColumn))) return;
    pieces.push({ file, line, mapping });
  });
  return pieces;
}

/** Gives a set of line numbers for each file of src/. Code that nothing uses, and that no bundle holds, is among them. */
export async function executableLines() {
  const names = readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.ts'));
  const files = names.map((name) => projectPath(join('src', name))).sort();
  const { outputFiles } = await build({
    stdin: { contents: files.map((file) => `import './${file}';`).join('\n'), resolveDir: '.' },
    outfile: 'whole.js',
    write: false,
    bundle: true,
    treeShaking: false,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    sourcemap: 'external',
    sourcesContent: false,
  });

  const lines = new Map(files.map((file) => [file, new Set()]));
  const map = outputFiles.find(({ path }) => path.endsWith('.map'));
  for (const { file, line } of codeOf('whole.js', map.text)) lines.get(file).add(line);
  return lines;
}

/** A compiled script, with what has run of it in any process. Places in it are offsets into its text. */
class MeasuredScript {
  /** The source line, as `file:line`, of the code at each offset. */
  lineAt = new Map();
  /** The `offset` of the first code of each source line. */
  firstCode = new Map();
  /** Whether the function that starts at an offset has been called. */
  wasCalled = new Map();

  constructor(path) {
    const text = readFileSync(path, 'utf8');
    const lineOffsets = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
    this.length = text.length;

    for (const { file, line, mapping } of codeOf(path, readFileSync(`${path}.map`, 'utf8'))) {
      const key = `${file}:${line}`;
      const column = mapping.originalColumn;
      const offset = lineOffsets[mapping.generatedLine - 1] + mapping.generatedColumn;
      this.lineAt.set(offset, key);

      // A bundle declares a module's variables ahead of its code. So of two mappings to one place, the later one counts.
      const known = this.firstCode.get(key);
      if (!known || column <= known.column) this.firstCode.set(key, { column, offset, hasRun: false });
    }
  }

  /** Takes the counters of one process. V8 lists a range before the ranges inside it, which override it. */
  record(functions) {
    const hasRun = new Uint8Array(this.length);
    for (const { ranges } of functions) {
      for (const { startOffset, endOffset, count } of ranges) hasRun.fill(count > 0 ? 1 : 0, startOffset, endOffset);

      const [whole] = ranges;
      if (!this.wasCalled.get(whole.startOffset)) this.wasCalled.set(whole.startOffset, whole.count > 0);
    }

    for (const code of this.firstCode.values()) code.hasRun ||= hasRun[code.offset] === 1;
  }

  coveredLines() {
    const lines = new Set();
    for (const [line, { hasRun }] of this.firstCode) {
      if (hasRun) lines.add(line);
    }
    for (const [offset, wasCalled] of this.wasCalled) {
      if (!wasCalled) lines.delete(this.lineAt.get(offset));
    }
    return [...lines];
  }
}

/** The path of the script that V8 knows by this URL, if it was compiled from src/. */
function compiledPathOf(url) {
  if (url === BUNDLE_NAME) return 'dist/bundle.js';
  if (!url.startsWith('file:')) return undefined;

  const path = projectPath(fileURLToPath(url));
  return /^(?:dist|\.test-build)\//.test(path) && existsSync(`${path}.map`) ? path : undefined;
}

/** A process that was killed while it wrote its counters leaves half a file. Its lines count as not run. */
function readCounters(path) {
  try {
    return JSON.parse(readFileSync(path, 'utf8')).result;
  } catch (error) {
    if (error instanceof SyntaxError) return [];
    throw error;
  }
}

/** Reads the files that NODE_V8_COVERAGE left in a folder, and gives the lines that ran, each as `file:line`. */
export function coveredLines(folder) {
  const scripts = new Map();
  for (const name of readdirSync(folder)) {
    for (const { url, functions } of readCounters(join(folder, name))) {
      const path = compiledPathOf(url);
      if (!path) continue;

      if (!scripts.has(path)) scripts.set(path, new MeasuredScript(path));
      scripts.get(path).record(functions);
    }
  }

  return new Set([...scripts.values()].flatMap((script) => script.coveredLines()));
}
