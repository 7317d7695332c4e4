package expr

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/taylor"
)

func executeFloats(code []instruction, r []float64, first int) {
	for k := range code {
		in := &code[k]
		a, b, out := r[in.a], r[in.b], &r[first+k]
		switch in.op {
		case opConst:
			*out = in.value
		case opAdd:
			*out = a + b
		case opSub:
			*out = a - b
		case opMul:
			*out = a * b
		case opNeg:
			*out = -a
		case opSquare:
			*out = a * a
		case opAbs:
			*out = math.Abs(a)
		case opSign:
			*out = Sign(a)
		case opSlope:
			if *out = math.Copysign(1, a); (a+b)**out < 0 {
				*out = (math.Abs(a+b) - math.Abs(a)) / b
			}
		case opApply:
			*out = ApplyFloat(in.fn, a, in.value)
		case opQuotient:
			*out = quotientFloat(in, a, b)
		}
	}
}

// Sign returns −1, 0 or 1, and keeps NaN.
func Sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

// signs encloses the sign on a, since it never falls.
func signs(a interval.Interval) interval.Interval {
	if !a.Defined() {
		return a
	}
	return interval.Interval{Lo: Sign(a.Lo), Hi: Sign(a.Hi)}
}

// quotientFloat sums the series where that converges quickly, because there the
// difference of the two values would cancel.
func quotientFloat(in *instruction, a, b float64) float64 {
	var c [interval.MaxTerms]interval.Interval
	in.fn.Series(c[:], interval.Point(a), in.bounds)
	var sum, term, before float64
	power := 1.0
	for _, coefficient := range c[in.k:] {
		before, term = term, coefficient.Mid()*power
		sum, power = sum+term, power*b
	}
	if math.Abs(before)+math.Abs(term) <= 1e-14*math.Abs(sum) {
		return sum
	}
	return (ApplyFloat(in.fn, a+b, in.value) - ApplyFloat(in.fn, a, in.value)) / math.Pow(b, float64(in.k))
}

// ApplyFloat returns f(x), where q is the exponent of Pow.
func ApplyFloat(f interval.Function, x, q float64) float64 {
	switch f {
	case interval.Sin:
		return math.Sin(x)
	case interval.Cos:
		return math.Cos(x)
	case interval.Tan:
		return math.Tan(x)
	case interval.Exp:
		return math.Exp(x)
	case interval.Log:
		return math.Log(x)
	case interval.Tanh:
		return math.Tanh(x)
	case interval.Atan:
		return math.Atan(x)
	case interval.Inv:
		return 1 / x
	}
	return math.Pow(x, q)
}

func executeIntervals(code []instruction, r []interval.Interval, first int) {
	for k := range code {
		in := &code[k]
		a, b, out := r[in.a], r[in.b], &r[first+k]
		switch in.op {
		case opConst:
			*out = in.bounds
		case opAdd:
			*out = a.Add(b)
		case opSub:
			*out = a.Sub(b)
		case opMul:
			*out = a.Mul(b)
		case opNeg:
			*out = a.Neg()
		case opSquare:
			*out = a.Square()
		case opAbs:
			*out = a.Abs()
		case opSign:
			*out = signs(a)
		case opSlope:
			*out = a.Hull(a.Add(b)).Sign()
		case opApply:
			*out = in.fn.At(a, in.bounds)
		case opQuotient: // by Taylor's theorem it is the k-th coefficient somewhere on the way
			var series [3]interval.Interval
			in.fn.Series(series[:], a.Hull(a.Add(b)), in.bounds)
			*out = series[in.k]
		}
	}
}

// spareModels is the number of registers at the end that functions may overwrite.
const spareModels = 2

func executeModels(code []instruction, r []taylor.Model, first int) {
	spare := r[len(r)-spareModels:]
	for k := range code {
		in := &code[k]
		a, b, out := &r[in.a], &r[in.b], &r[first+k]
		switch in.op {
		case opConst:
			out.SetInterval(in.bounds)
		case opAdd:
			out.Add(a, b)
		case opSub:
			out.Sub(a, b)
		case opMul:
			out.Mul(a, b)
		case opNeg:
			out.Neg(a)
		case opSquare:
			out.Square(a)
		case opAbs:
			out.Abs(a)
		case opSign:
			out.SetInterval(signs(a.Bound()))
		case opSlope:
			from := a.Bound()
			out.SetInterval(from.Hull(from.Add(b.Bound())).Sign())
		case opApply:
			out.Apply(in.fn, in.bounds, a, spare)
		case opQuotient:
			out.Quotient(in.fn, in.bounds, in.k, a.Bound(), b, spare)
		}
	}
}
