package uppaal

import (
	"strconv"
	"strings"
)

// reserved lists the keywords and built-in names of UPPAAL's manual and of its
// parser since Stratego, and the names that the exported files use themselves.
const reserved = `
	A E M R U W X IO Pmax Pr after_update and assert before_update bool bounds branchpoint broadcast
	chan clock commit const control control_t deadlock default do double dynamic else exists exit
	false for forall foreach gantt guard hybrid if imitate imply import inf init int loadStrategy
	location maxE maxPr meta minE minPr not numOf or priority probability process progress query
	return sat saveStrategy scalar select simulate simulation spawn state strategy string struct sum
	sup sync assign system trans true typedef under urgent void while xor break case continue switch
	rate enum invariant branch acontrol enforce consistency implementation refinement specification
	abs acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 expm1
	fabs fdim fint floor fma fmax fmin fmod fpclassify hypot ilogb isfinite isinf isnan isnormal
	isunordered ldexp lgamma ln log log10 log1p log2 logb nextafter pow random random_arcsine
	random_beta random_gamma random_normal random_poisson random_tri random_weibull round signbit sin
	sinh sqrt tan tanh tgamma trunc
	INT8_MIN INT8_MAX UINT8_MAX INT16_MIN INT16_MAX UINT16_MAX INT32_MIN INT32_MAX int8_t uint8_t
	int16_t uint16_t int32_t FLT_MIN FLT_MAX DBL_MIN DBL_MAX M_PI M_PI_2 M_PI_4 M_E M_LOG2E M_LOG10E
	M_LN2 M_LN10 M_1_PI M_2_PI M_2_SQRTPI M_SQRT2 M_SQRT1_2
	Network Safe Start Outside sample force c early`

// A namespace hands out identifiers that differ from each other and from all
// reserved words.
type namespace map[string]bool

func newNamespace() namespace {
	taken := namespace{}
	for _, word := range strings.Fields(reserved) {
		taken[word] = true
	}
	return taken
}

// claim returns a free identifier that is as close to the wish as UPPAAL allows.
func (taken namespace) claim(wish string) string {
	base := strings.Map(func(r rune) rune {
		if r < 0x80 && (isLetter(byte(r)) || isDigit(byte(r))) {
			return r
		}
		return '_'
	}, wish)
	if base == "" || isDigit(base[0]) || base[0] == '_' {
		base = "Loop_" + base
	}
	base = base[:min(len(base), maxNameLength)]
	name := base
	for n := 2; taken[name]; n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	taken[name] = true
	return name
}
