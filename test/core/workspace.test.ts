import { createSolver, gallery, solve } from 'skewsolve';
import { expect, it } from 'vitest';
import { Workspace } from '#internal/core/workspace.js';
import { residual } from '../support/reference.js';

it('hands a later workspace the long vectors that were given back, and no others', () => {
  const [first, second] = [new Workspace(), new Workspace()];
  const [returned, kept] = [first.borrow(9001), first.borrow(9001)];
  first.giveBack(returned);
  first.clear();
  expect(second.borrow(9002)).toHaveLength(9002);
  expect(second.borrow(9001)).toBe(returned);
  expect(new Set([returned, kept, second.borrow(9001)]).size).toBe(3);
});

it.each(['cg', 'minres', 'gmres', 'bicgstab', 'qmr', 'tfqmr', 'lsqr', 'rapoport', 'lu'] as const)(
  '%s gives the same bits whatever an earlier solve left in its vectors',
  (method) => {
    const { A, b } = gallery.poisson(21);
    using fresh = createSolver(A, { method });
    const { x } = fresh.solve(b);
    const litter = new Workspace();
    const vectors = Array.from({ length: 40 }, () => litter.borrow(A.rows).fill(NaN));
    for (const vector of vectors) litter.giveBack(vector);
    litter.clear();
    expect(solve(A, b, { method }).x).toEqual(x);
    expect(residual(A, x, b)).toBeLessThanOrEqual(1e-8);
  },
);
