import type { Ends } from '../checks/declarations.js';

/** Joins the nodes that a potential of zero ties together. A connected port or ground stands for its group. */
export class Collapse {
  private readonly parents = new Map<number, number>();

  constructor(private readonly connectedPorts: number) {}

  root(node: number): number {
    let root = node;
    while (this.parents.has(root)) root = this.parents.get(root) as number;
    if (root !== node) this.parents.set(node, root);
    return root;
  }

  /** Returns false if both ends are nodes of the circuit, which a module cannot merge. */
  join({ plus, minus }: Ends): boolean {
    const [kept, merged] = [this.root(plus), this.root(minus)].sort((a, b) => a - b);
    if (kept === merged) return true;
    if (merged < this.connectedPorts) return false;
    this.parents.set(merged, kept);
    return true;
  }
}
