// Yun's Tables 1 and 2, for the benchmark that prints them and the tests that hold them.

export const innerTolerances = [0.9, 0.8, 0.7, 0.6, 0.5];

/** The steps of GMRES(30), and VPGCR's outer steps and products for each inner tolerance. */
export const yunTables = [
  { gamma: 1, m: 50, gmres: 316, outer: [16, 16, 16, 16, 15], products: [169, 169, 179, 194, 191] },
  { gamma: 1, m: 70, gmres: 587, outer: [21, 22, 20, 19, 15], products: [231, 238, 253, 272, 302] },
  {
    gamma: 1,
    m: 100,
    gmres: 1050,
    outer: [30, 27, 25, 21, 16],
    products: [324, 344, 385, 438, 485],
  },
  {
    gamma: 50,
    m: 50,
    gmres: 299,
    outer: [18, 17, 16, 16, 15],
    products: [191, 213, 220, 245, 245],
  },
  {
    gamma: 50,
    m: 70,
    gmres: 431,
    outer: [21, 21, 21, 18, 16],
    products: [246, 279, 300, 320, 338],
  },
  {
    gamma: 50,
    m: 100,
    gmres: 506,
    outer: [25, 25, 23, 21, 15],
    products: [319, 372, 410, 451, 486],
  },
];
