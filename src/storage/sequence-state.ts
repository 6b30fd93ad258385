import type { Int8 } from '../types/value.ts';

/** The current value of a sequence. Its changes are never rolled back. */
export class SequenceState {
  constructor(
    public lastValue: Int8,
    public isCalled: boolean,
  ) {}

  copyFor(): SequenceState {
    return new SequenceState(this.lastValue, this.isCalled);
  }
}
