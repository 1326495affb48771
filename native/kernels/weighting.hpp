// Passes that pair a vector of `count` scalars over a field with one real number for each scalar.
#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

/// y[i] = weight[i]·x[i], or x[i]/weight[i] with `divide`. y may be x.
void weigh(Field field, Size count, const double* weight, bool divide, const double* x, double* y);

/// modulus[i] = |x[i]|.
void moduli(Field field, Size count, const double* x, double* modulus);

/// The largest weight[i]·|x[i]|. Null weights are all 1.
double largestWeighted(Field field, Size count, const double* weight, const double* x);

/// How many |x[i]| are at most `level`.
Size countUpTo(Field field, Size count, const double* x, double level);

/// Returns the largest |x[i]|/bound[i], where 0/0 is 0. Unless `kept` is null, it receives x with
/// zeros where that ratio is at most `level`.
double dropBelow(Field field, Size count, const double* x, const double* bound, double level,
                 double* kept);

/// The least positive number in x, or infinity.
double leastPositive(Size count, const double* x);

/// Turns sizes into weights in place: 1/size, or 1/√size with `root`. A zero counts as `absent`.
void invertSizes(Size count, double* size, double absent, bool root);

}  // namespace skewsolve
