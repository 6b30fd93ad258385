#!/usr/bin/env node
// Node's own bytecode for these two no longer fits once a flag has changed.
import 'node:crypto';
import 'node:net';
import { setFlagsFromString } from 'node:v8';
import { loadBundle } from './code-cache.ts';

// Optimizing the parser's WebAssembly takes 300 ms and 50 MB just when the first statements arrive, and gains little.
// The library leaves this alone, since flags hold for the whole process.
setFlagsFromString('--no-wasm-dynamic-tiering');
setFlagsFromString('--no-wasm-tier-up');

void loadBundle(import.meta.url).runCommand();
