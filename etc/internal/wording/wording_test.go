package wording

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestFloorAndCeil(t *testing.T) {
	for x, want := range map[float64][2]string{
		0:                         {"0", "0"},
		0.1:                       {"0.1", "0.1"},
		0.73775:                   {"0.7377", "0.7378"},
		-9.9996:                   {"-10", "-9.999"},
		99999:                     {"9.999e+04", "1e+05"},
		math.Nextafter(1000, 1e4): {"1000", "1001"},
		math.Nextafter(1000, 0):   {"999.9", "1000"},
		math.MaxFloat64:           {"1.797e+308", "+Inf"},
		math.Inf(-1):              {"-Inf", "-Inf"},
	} {
		if got := [2]string{Floor(x), Ceil(x)}; got != want {
			t.Errorf("%v: got %v, want %v", x, got, want)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for exponent := -300; exponent <= 300; exponent++ {
		power := math.Pow10(exponent)
		for _, x := range []float64{math.Nextafter(power, 0), math.Nextafter(power, math.Inf(1)), power * random.NormFloat64()} {
			low, _ := strconv.ParseFloat(Floor(x), 64)
			high, _ := strconv.ParseFloat(Ceil(x), 64)
			if !(low <= x && x <= high && high-low < 1.001e-3*math.Abs(x)) {
				t.Errorf("%v is not closely between %v and %v", x, low, high)
			}
		}
	}
}
