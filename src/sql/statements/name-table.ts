/**
 * A session's statements or portals, by name. The unnamed one comes and goes with each query and is kept apart, because
 * a Map that keeps losing and gaining entries rebuilds its table among the long-lived objects.
 */
export class NameTable<T> {
  private unnamed: T | undefined = undefined;
  private readonly named = new Map<string, T>();

  get(name: string): T | undefined {
    return name === '' ? this.unnamed : this.named.get(name);
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  set(name: string, value: T): void {
    if (name === '') this.unnamed = value;
    else this.named.set(name, value);
  }

  delete(name: string): void {
    if (name === '') this.unnamed = undefined;
    else this.named.delete(name);
  }

  entries(): [name: string, value: T][] {
    return this.unnamed === undefined ? [...this.named] : [...this.named, ['', this.unnamed]];
  }

  names(): string[] {
    return this.entries().map(([name]) => name);
  }

  values(): T[] {
    return this.entries().map(([, value]) => value);
  }
}
