package vm

import "math"

func mathVariables() []variable {
	return []variable{
		fixed("math.1_PI", 1/math.Pi),
		fixed("math.2_PI", 2/math.Pi),
		fixed("math.2_SQRTPI", 2/math.SqrtPi),
		fixed("math.2PI", 2*math.Pi),
		fixed("math.E", math.E),
		fixed("math.FLOAT_DIG", int64(15)),
		fixed("math.FLOAT_EPSILON", 0x1p-52),
		fixed("math.FLOAT_MANT_DIG", int64(53)),
		fixed("math.FLOAT_MAX", math.MaxFloat64),
		fixed("math.FLOAT_MAX_10_EXP", int64(308)),
		fixed("math.FLOAT_MAX_EXP", int64(1024)),
		fixed("math.FLOAT_MIN", 0x1p-1022),
		fixed("math.FLOAT_MIN_10_EXP", int64(-307)),
		fixed("math.FLOAT_MIN_EXP", int64(-1021)),
		fixed("math.FLOAT_RADIX", int64(2)),
		fixed("math.INTEGER_BIT", int64(64)),
		fixed("math.INTEGER_MAX", int64(math.MaxInt64)),
		fixed("math.INTEGER_MIN", int64(math.MinInt64)),
		fixed("math.LN10", math.Ln10),
		fixed("math.LN2", math.Ln2),
		fixed("math.LOG10E", math.Log10E),
		fixed("math.LOG2E", math.Log2E),
		fixed("math.NAN", math.NaN()),
		fixed("math.NEG_HUGE_VAL", math.Inf(-1)),
		fixed("math.NEG_INFINITY", math.Inf(-1)),
		fixed("math.PHI", math.Phi),
		fixed("math.PI", math.Pi),
		fixed("math.PI_2", math.Pi/2),
		fixed("math.PI_4", math.Pi/4),
		fixed("math.POS_HUGE_VAL", math.Inf(1)),
		fixed("math.POS_INFINITY", math.Inf(1)),
		fixed("math.SQRT1_2", 1/math.Sqrt2),
		fixed("math.SQRT2", math.Sqrt2),
		fixed("math.TAU", 2*math.Pi),
	}
}
