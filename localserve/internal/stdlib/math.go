package stdlib

import "math"

// Checked makes f report what C's function would in errno: EDOM outside its
// domain, and ERANGE at a pole, on overflow and on underflow.
func Checked(f func(float64) float64) func(float64) (float64, error) {
	return func(x float64) (float64, error) {
		y := f(x)
		switch {
		case math.IsNaN(y) && !math.IsNaN(x):
			return y, errDomain
		case math.IsInf(y, 0) && IsFinite(x), IsSubnormal(y):
			return y, errRange
		}
		return y, nil
	}
}

// IsFinite is math.is_finite.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// IsNormal is math.is_normal.
func IsNormal(x float64) bool { return IsFinite(x) && math.Abs(x) >= 0x1p-1022 }

// IsSubnormal is math.is_subnormal.
func IsSubnormal(x float64) bool { return IsFinite(x) && x != 0 && !IsNormal(x) }

// RoundHalfUp is math.roundhalfup: ties go toward positive infinity.
func RoundHalfUp(x float64) float64 {
	if x-math.Trunc(x) == -0.5 {
		return math.Trunc(x)
	}
	return math.Round(x)
}

// RoundHalfDown is math.roundhalfdown: ties go toward negative infinity.
func RoundHalfDown(x float64) float64 { return -RoundHalfUp(-x) }
