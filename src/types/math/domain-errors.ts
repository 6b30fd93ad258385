/** The errors that the float and numeric versions of a function share. */
import { SqlError } from '../../runtime/sql-error.ts';
import type { Int8 } from '../value.ts';

export function checkLogarithmArgument(value: Int8): void {
  if (value === 0) throw new SqlError('invalid_argument_for_logarithm', 'cannot take logarithm of zero');
  if (value < 0) throw new SqlError('invalid_argument_for_logarithm', 'cannot take logarithm of a negative number');
}

function invalidPower(message: string): SqlError {
  return new SqlError('invalid_argument_for_power_function', message);
}

export function checkSquareRootArgument(value: Int8): void {
  if (value < 0) throw invalidPower('cannot take square root of a negative number');
}

/** Only the signs of the base and the exponent count. */
export function checkPowerArguments(base: Int8, exponent: Int8, exponentIsFraction: boolean): void {
  if (base === 0 && exponent < 0) throw invalidPower('zero raised to a negative power is undefined');
  if (base < 0 && exponentIsFraction) {
    throw invalidPower('a negative number raised to a non-integer power yields a complex result');
  }
}
