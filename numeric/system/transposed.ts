import type { Equations } from './equations.js';

/** Equations whose Jacobian is the transpose, for adjoint solutions. They serve only to assemble matrices. */
export function transposed(equations: Equations): Equations {
  const { terms } = equations;
  return { ...equations, terms: { ...terms, row: terms.column, column: terms.row } };
}
