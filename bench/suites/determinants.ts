// Determinants, Pfaffians, inertia, rank and unrefined solves, against closed forms.
import {
  families,
  type Finding,
  judge,
  judgeMember,
  smallCirculants,
} from '../support/determinant-families.js';
import { range } from '../support/known-determinants.js';
import type { Row, Suite } from '../support/suite.js';

export const run: Suite = (context) => {
  const rows: Row[] = [];
  const report = (name: string, measure: () => Finding[]): void => {
    if (!context.wants(name)) return;
    const findings = measure();
    for (const [k, { fault }] of findings.entries()) {
      if (fault !== undefined) context.fail(`${name}, case ${k}: ${fault}`);
    }
    rows.push({
      Family: name,
      Matrices: findings.length,
      Wrong: findings.filter(({ fault }) => fault !== undefined).length,
      'Factored again': findings.filter(({ attempts }) => attempts > 1).length,
      'Worst value': Math.max(...findings.map(({ valueError }) => valueError)),
      'Worst apply': Math.max(...findings.map(({ applyError }) => applyError)) || undefined,
    });
  };
  const orders = context.quick ? [101] : [30, 64, 101, 200, 333];
  report('three-term circulants', () =>
    orders.flatMap((order) => Array.from(smallCirculants(order), (known) => judge(known))),
  );
  const seeds = range(context.quick ? 100 : 1250);
  for (const [name, family] of Object.entries(families)) {
    report(name, () => seeds.map((seed) => judgeMember(family, seed)));
  }
  context.table('Factorizations of well-conditioned matrices', rows);
  context.note(
    'The last two columns are relative errors: of the determinant or Pfaffian, and of x.',
  );
};
