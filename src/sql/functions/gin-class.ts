import type { DataType } from '../../types/data-type.ts';
import type { IndexKey, KeyQuery } from '../../types/key-query.ts';
import type { Datum } from '../../types/value.ts';

/** An operator class of GIN. */
export interface GinClass {
  readonly name: string;
  bind(indexed: DataType): {
    /** The keys under which a value is filed. They may repeat. */
    keys(value: Datum): readonly IndexKey[];
    /** The candidates for `indexed OPERATOR operand`, by the name that the operator has in the class's family. */
    readonly queries: Record<string, (operand: Datum) => KeyQuery>;
  };
}
