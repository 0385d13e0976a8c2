package sim

import (
	"math"
	"strconv"
	"strings"
)

// Number formats a value to so many significant digits, with an exponent only where it is very large or small.
func Number(value float64, digits int) string {
	size := math.Abs(value)
	switch {
	case math.IsNaN(value):
		return "undefined"
	case value == 0:
		return "0"
	case size >= 1 && size < 1e6:
		digits = max(digits, 1+int(math.Log10(size+0.5)))
	}
	if digits < 10 && size < 1e300 {
		value *= 1 + 1e-13 // so that 10.625 rounds up, as it does by hand
	}
	return exponents.Replace(strconv.FormatFloat(value, 'g', digits, 64))
}

var exponents = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")
