package interval

import "math"

// Go rounds to nearest, and may fuse a product into a following sum. The
// functions here get directed rounding from the exact error of each operation.
// An explicit conversion to float64 forbids fusing, so each product is wrapped
// in one, and so are the operands of a sum, which may be a caller's products.

// tinyProduct is the size below which the error of a product may itself
// underflow, and so hide its sign.
const tinyProduct = 0x1p-900

// Up returns the next float above a finite x.
func Up(x float64) float64 {
	switch {
	case x > 0 && x <= math.MaxFloat64:
		return math.Float64frombits(math.Float64bits(x) + 1)
	case x < 0:
		return math.Float64frombits(math.Float64bits(x) - 1)
	case x == 0:
		return math.SmallestNonzeroFloat64
	}
	return x
}

// Down returns the next float below a finite x.
func Down(x float64) float64 { return -Up(-x) }

// AddUp returns a + b, rounded up.
func AddUp(a, b float64) float64 {
	a, b = float64(a), float64(b)
	sum := a + b
	// Knuth's two-sum: the error is exact, or NaN after an overflow.
	part := sum - a
	if (a-(sum-part))+(b-part) <= 0 {
		return sum
	}
	return Up(sum)
}

func addDown(a, b float64) float64 { return -AddUp(-a, -b) }

// MulUp returns a·b, rounded up.
func MulUp(a, b float64) float64 {
	product := float64(a * b)
	if math.Abs(product) < tinyProduct {
		switch {
		case a == 0 || b == 0:
			return 0
		case (a < 0) != (b < 0):
			return min(Up(product), 0)
		}
		return Up(product)
	}
	if math.FMA(a, b, -product) <= 0 {
		return product
	}
	return Up(product)
}

func mulDown(a, b float64) float64 { return -MulUp(-a, b) }
