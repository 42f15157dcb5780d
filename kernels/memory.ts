// Arrays are addresses in the caller's memory. Nothing here allocates.
// A function that is marked inline is specialised wherever it is called with a constant.

/** The address of a double. */
// @inline
export function at(array: usize, index: i32): usize {
  return array + ((<usize>index) << 3);
}

// @inline
export function double(array: usize, index: i32): f64 {
  return load<f64>(at(array, index));
}

// @inline
export function int(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

// @inline
export function add(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

// @inline
export function addPair(address: usize, values: v128): void {
  v128.store(address, f64x2.add(v128.load(address), values));
}

// @inline
export function subtractPair(address: usize, values: v128): void {
  v128.store(address, f64x2.sub(v128.load(address), values));
}

/** Arrays shorter than this many bytes are not worth a call into the runtime. */
const SHORT: usize = 2048;

/** Sets `length` doubles to zero. */
export function clear(array: usize, length: i32): void {
  const bytes = (<usize>length) << 3;
  if (bytes > SHORT) return memory.fill(array, 0, bytes);
  let p: usize = 0;
  for (; p + 16 <= bytes; p += 16) v128.store(array + p, f64x2.splat(0));
  if (p < bytes) store<f64>(array + p, 0);
}

/** The arrays must not overlap. */
export function copy(target: usize, source: usize, length: i32): void {
  const bytes = (<usize>length) << 3;
  let p: usize = 0;
  for (; p + 16 <= bytes; p += 16) v128.store(target + p, v128.load(source + p));
  if (p < bytes) store<f64>(target + p, load<f64>(source + p));
}
