/** The settings of PL/pgSQL whose values are lists or keywords. */

import type { Session } from './session.ts';
import { invalidSetting } from './setting-definitions.ts';

const EXTRA_CHECKS = ['shadowed_variables', 'strict_multi_assignment', 'too_many_rows'] as const;
const LEVELS = [
  ['errors', 'plpgsql.extra_errors'],
  ['warnings', 'plpgsql.extra_warnings'],
] as const;

export const VARIABLE_CONFLICTS = ['error', 'use_variable', 'use_column'];

export type ExtraCheck = (typeof EXTRA_CHECKS)[number];

/** Which of `plpgsql.extra_errors` and `plpgsql.extra_warnings` turns a check on, if any. */
export function extraCheckLevel({ settings }: Session, check: ExtraCheck): 'errors' | 'warnings' | undefined {
  for (const [level, name] of LEVELS) {
    const list = settings.raw(name);
    if (list !== 'none' && (list.toLowerCase() === 'all' || list.toLowerCase().includes(check))) return level;
  }
  return undefined;
}

export function checkExtraChecks(name: string, value: string): string {
  if (/^(all|none|)$/i.test(value)) return value;

  const words = value.split(',').map((word) => word.trim().toLowerCase());
  const wrong = words.find((word) => !EXTRA_CHECKS.some((check) => check === word));
  if (wrong === undefined) return value;

  const isAlone = wrong === 'all' || wrong === 'none';
  const detail = isAlone
    ? `Key word "${wrong}" cannot be combined with other key words.`
    : `Unrecognized key word: "${wrong}".`;
  throw invalidSetting(name, value, { detail });
}

export function checkVariableConflict(value: string): string {
  if (VARIABLE_CONFLICTS.includes(value.toLowerCase())) return value.toLowerCase();
  throw invalidSetting('plpgsql.variable_conflict', value, {
    hint: `Available values: ${VARIABLE_CONFLICTS.join(', ')}.`,
  });
}
