import type { Session } from '../session/session.ts';

export type ExtraCheck = 'shadowed_variables' | 'strict_multi_assignment' | 'too_many_rows';

/** Which of `plpgsql.extra_errors` and `plpgsql.extra_warnings` turns a check on, if any. */
export function extraCheckLevel({ settings }: Session, check: ExtraCheck): 'errors' | 'warnings' | undefined {
  return (['errors', 'warnings'] as const).find((level) => {
    const list = settings.raw(`plpgsql.extra_${level}`).toLowerCase();
    return list === 'all' || list.includes(check);
  });
}
