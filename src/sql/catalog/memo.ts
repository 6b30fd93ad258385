/** Remembers values that are computed from the catalog, until the catalog changes. */
export class Memo<Context extends { readonly catalogVersion: number }, Key, Value> {
  private version = 0;
  private values: Map<Key, Value> | undefined = undefined;

  constructor(private readonly context: Context) {}

  get(key: Key, compute: (context: Context, key: Key) => Value): Value {
    const version = this.context.catalogVersion;
    if (version !== this.version || !this.values) {
      this.version = version;
      this.values = new Map();
    }

    const { values } = this;
    if (!values.has(key)) values.set(key, compute(this.context, key));
    return values.get(key) as Value;
  }
}
