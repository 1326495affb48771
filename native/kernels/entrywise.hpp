// Plain passes over a vector, for checks and set-up. Lengths count doubles.
#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

/// The position of the first NaN or infinity, or −1.
Size firstNonFinite(const double* x, Size length);

double largestAbsolute(const double* x, Size length);

/// ‖factor·x‖², for a vector whose own squares would overflow or vanish.
double scaledSquaredNorm(const double* x, Size length, double factor);

/// y = x with the sign of every second number changed.
void conjugateVector(const double* x, double* y, Size length);

/// y[i·yStride] = x[i·xStride] for i < count.
void copyStrided(const double* x, Size xStride, double* y, Size yStride, Size count);

/// y[i] = |x[i]|^exponent, or 0 where x[i] is 0. y has the same field as x.
void magnitudePower(Field field, const double* x, double* y, Size length, double exponent);

/// x[i] = s/(2³¹ − 1) − ½ along s ← multiplier·s mod (2³¹ − 1), after skipping `skip` numbers.
void fillNoise(double* x, Size length, Size seed, Size multiplier, Size skip);

}  // namespace skewsolve
