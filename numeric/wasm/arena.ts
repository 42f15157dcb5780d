import { Region, type Address, type Kernels } from './region.js';

export type { Address };

/** A region that is laid out afresh for each job. */
export class Arena {
  kernels!: Kernels;
  private region!: Region;

  clear(): this {
    this.region?.free();
    this.kernels = (this.region = new Region()).kernels;
    return this;
  }

  allocate(length: number): Address {
    return this.region.allocate(length);
  }

  put(values: Float64Array | Int32Array): Address {
    return (values instanceof Float64Array ? this.region.copy(values) : this.region.integers(values)).byteOffset;
  }

  write(address: Address, values: Float64Array): void {
    this.view(address, values.length).set(values);
  }

  read(address: Address): number {
    return this.view(address, 1)[0];
  }

  zero(address: Address, length: number): void {
    this.kernels.clear(address, length);
  }

  view(address: Address, length: number): Float64Array {
    return this.region.view(address, length);
  }
}
