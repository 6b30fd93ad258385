// Vitest ends its workers with a signal, so Node would not write their coverage on its own.
import { takeCoverage } from 'node:v8';
import { afterAll } from 'vitest';

afterAll(() => takeCoverage());
