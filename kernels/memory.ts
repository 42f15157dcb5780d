// Arrays are addresses in the caller's memory. Nothing here allocates.

/** The address of a double. */
export function at(array: usize, index: i32): usize {
  return array + ((<usize>index) << 3);
}

export function double(array: usize, index: i32): f64 {
  return load<f64>(at(array, index));
}

export function int(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

/** Sets `length` doubles to zero. */
export function clear(array: usize, length: i32): void {
  memory.fill(array, 0, (<usize>length) << 3);
}

export function copy(target: usize, source: usize, length: i32): void {
  memory.copy(target, source, (<usize>length) << 3);
}
