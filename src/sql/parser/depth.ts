import { SqlError } from '../../types/sql-error.ts';

export function stackDepthExceeded(): SqlError {
  return new SqlError('statement_too_complex', 'stack depth limit exceeded', {
    hint:
      'Increase the configuration parameter "max_stack_depth" (currently 2048kB), after ensuring the ' +
      "platform's stack depth limit is adequate.",
  });
}
