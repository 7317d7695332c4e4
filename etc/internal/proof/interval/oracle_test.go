package interval

import "math/big"

// The oracle evaluates functions to hundreds of bits with math/big alone.

const precision = 400

func exact(x float64) *big.Float      { return new(big.Float).SetPrec(precision).SetFloat64(x) }
func sum(a, b *big.Float) *big.Float  { return exact(0).Add(a, b) }
func diff(a, b *big.Float) *big.Float { return exact(0).Sub(a, b) }
func prod(a, b *big.Float) *big.Float { return exact(0).Mul(a, b) }
func quot(a, b *big.Float) *big.Float { return exact(0).Quo(a, b) }
func root(a *big.Float) *big.Float    { return exact(0).Sqrt(a) }

// halve returns x/2ⁿ, small enough for a short series, and n.
func halve(x *big.Float) (*big.Float, int) {
	n := max(x.MantExp(nil)+8, 0)
	return exact(0).SetMantExp(x, -n), n
}

// powerSeries sums x^k/k! from k = first in steps of stride, multiplying each next term by sign.
func powerSeries(x *big.Float, first, stride int, sign float64) *big.Float {
	total, term := exact(0), exact(1)
	for k := range 50 {
		if k >= first && (k-first)%stride == 0 {
			total, term = sum(total, term), prod(term, exact(sign))
		}
		term = quot(prod(term, x), exact(float64(k+1)))
	}
	return total
}

func bigExp(x *big.Float) *big.Float {
	small, n := halve(x)
	y := powerSeries(small, 0, 1, 1)
	for range n {
		y = prod(y, y)
	}
	return y
}

func bigSinCos(x *big.Float) (sin, cos *big.Float) {
	small, n := halve(x)
	sin, cos = powerSeries(small, 1, 2, -1), powerSeries(small, 0, 2, -1)
	for range n {
		sin, cos = prod(exact(2), prod(sin, cos)), diff(prod(cos, cos), prod(sin, sin))
	}
	return sin, cos
}

// oddSeries sums x + sign·x³/3 + x⁵/5 + …, times 2ⁿ.
func oddSeries(x *big.Float, sign float64, n int) *big.Float {
	total, ratio := exact(0), prod(prod(x, x), exact(sign))
	for k := 1.0; k < 60; k += 2 {
		total, x = sum(total, quot(x, exact(k))), prod(x, ratio)
	}
	return total.SetMantExp(total, n)
}

func bigLog(x *big.Float) *big.Float {
	for range 18 {
		x = root(x)
	}
	return oddSeries(quot(diff(x, exact(1)), sum(x, exact(1))), 1, 19)
}

func bigAtan(x *big.Float) *big.Float {
	for range 8 {
		x = quot(x, sum(exact(1), root(sum(exact(1), prod(x, x)))))
	}
	return oddSeries(x, -1, 8)
}

func bigFunction(f Function, x *big.Float, q float64) *big.Float {
	switch f {
	case Exp:
		return bigExp(x)
	case Log:
		return bigLog(x)
	case Tanh:
		e := bigExp(prod(exact(2), x))
		return quot(diff(e, exact(1)), sum(e, exact(1)))
	case Atan:
		return bigAtan(x)
	case Inv:
		return quot(exact(1), x)
	case Pow:
		return bigExp(prod(exact(q), bigLog(x)))
	}
	sin, cos := bigSinCos(x)
	return map[Function]*big.Float{Sin: sin, Cos: cos, Tan: quot(sin, cos)}[f]
}
