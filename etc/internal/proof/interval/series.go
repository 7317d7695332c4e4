package interval

// A Function is a smooth function of one variable.
type Function uint8

// The functions. Pow is x^q for a constant q, and Inv is 1/x.
const (
	Sin Function = iota
	Cos
	Tan
	Exp
	Log
	Tanh
	Atan
	Inv
	Pow
)

// At encloses f on x. Only Pow reads q.
func (f Function) At(x, q Interval) Interval {
	switch f {
	case Sin:
		return x.Sin()
	case Cos:
		return x.Cos()
	case Tan:
		return x.Tan()
	case Exp:
		return x.Exp()
	case Log:
		return x.Log()
	case Tanh:
		return x.Tanh()
	case Atan:
		return x.Atan()
	case Inv:
		return x.Inv()
	}
	return x.Pow(q)
}

// MaxTerms is the largest number of terms of a series.
const MaxTerms = 12

// Series fills c, of 2 to MaxTerms entries, so that c[k] encloses f⁽ᵏ⁾(ξ)/k!
// for every ξ in x. Where f is not smooth on all of x, c[1:] is undefined. Each
// recurrence equates coefficients in the differential equation beside it.
func (f Function) Series(c []Interval, x, q Interval) {
	c[0] = f.At(x, q)
	switch f {
	case Sin, Cos: // y″ = −y
		if c[1] = x.Cos(); f == Cos {
			c[1] = x.Sin().Neg()
		}
		for k := 2; k < len(c); k++ {
			c[k] = c[k-2].over(-k * (k - 1))
		}
	case Exp: // y′ = y
		for k := 1; k < len(c); k++ {
			c[k] = c[k-1].over(k)
		}
	case Tan: // y′ = 1 + y²
		tangentSeries(c, 1)
	case Tanh: // y′ = 1 − y²
		tangentSeries(c, -1)
	case Atan:
		atanSeries(c, x)
	case Log: // x·y″ = −y′
		c[1] = x.Inv()
		for k := 2; k < len(c); k++ {
			c[k] = c[k-1].Mul(c[1]).Scale(float64(1 - k)).over(k)
		}
	case Inv, Pow: // x·y′ = q·y
		if f == Inv {
			q = Point(-1)
		}
		inverse := x.Inv()
		for k := 1; k < len(c); k++ {
			c[k] = c[k-1].Mul(inverse).Mul(q.Sub(Point(float64(k - 1)))).over(k)
		}
	}
}

func (a Interval) over(n int) Interval { return a.Div(Point(float64(n))) }

func tangentSeries(c []Interval, sign float64) {
	c[1] = Point(1).Add(c[0].Square().Scale(sign))
	for k := 2; k < len(c); k++ {
		var square Interval
		for i := range k {
			square = square.Add(c[i].Mul(c[k-1-i]))
		}
		c[k] = square.Scale(sign).over(k)
	}
}

// atanSeries integrates the series of g = y′, for which (1 + x²)·g = 1.
func atanSeries(c []Interval, x Interval) {
	g0 := Point(1).Add(x.Square()).Inv()
	before, g := Interval{}, g0
	for k := 1; k < len(c); k++ {
		c[k] = g.over(k)
		before, g = g, x.Scale(2).Mul(g).Add(before).Mul(g0).Neg()
	}
}
