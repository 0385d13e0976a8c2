package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode"
	"unicode/utf16"

	"epiterm/models"
	"epiterm/sim"
)

// number is null in JSON where it is undefined.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// optional is null in JSON where it is empty.
type optional string

func (o optional) MarshalJSON() ([]byte, error) {
	if o == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(o))
}

// member is one key of an object, with its value.
type member[T number | interval] struct {
	key   string
	value T
}

// object keeps its keys in the model's order, where a map would sort them.
type object[T number | interval] []member[T]

func (o object[T]) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, m := range o {
		key, keyErr := json.Marshal(m.key)
		value, valueErr := json.Marshal(m.value)
		if err := cmp.Or(keyErr, valueErr); err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = fmt.Appendf(out, "%s:%s", key, value)
	}
	return append(out, '}'), nil
}

type interval struct {
	Value number `json:"value"`
	Low   number `json:"low"`
	High  number `json:"high"`
}

func stateJSON(m *models.Model, x []float64) (state object[number]) {
	for i, field := range m.States() {
		state = append(state, member[number]{field.Name, number(x[i])})
	}
	return state
}

type complexJSON struct {
	Re number `json:"re"`
	Im number `json:"im"`
}

func complexesJSON(values []complex128) []complexJSON {
	list := make([]complexJSON, len(values))
	for i, value := range values {
		list[i] = complexJSON{number(real(value)), number(imag(value))}
	}
	return list
}

type equilibriumJSON struct {
	Kind        sim.Kind       `json:"kind"`
	State       object[number] `json:"state"`
	Stability   sim.Stability  `json:"stability"`
	Name        string         `json:"name"`
	Eigenvalues []complexJSON  `json:"eigenvalues"`
}

func newEquilibriumJSON(m *models.Model, e sim.Equilibrium) equilibriumJSON {
	return equilibriumJSON{e.Kind, stateJSON(m, e.State), e.Stability, e.Name, complexesJSON(e.Eigenvalues)}
}

type cycleJSON struct {
	Period      number         `json:"period"`
	Min         object[number] `json:"min"`
	Max         object[number] `json:"max"`
	Multipliers []complexJSON  `json:"multipliers"`
	Stable      bool           `json:"stable"`
}

func newCycleJSON(m *models.Model, c *sim.Cycle) *cycleJSON {
	if c == nil {
		return nil
	}
	return &cycleJSON{number(c.Period), stateJSON(m, c.Min), stateJSON(m, c.Max), complexesJSON(c.Multipliers), c.Stable}
}

// curvesJSON holds the thresholds of two fields.
type curvesJSON struct {
	Parameters [2]string        `json:"parameters"`
	Points     []planePointJSON `json:"points"`
	Curves     []curveJSON      `json:"curves"`
	Unsought   optional         `json:"unsought"`
	Warnings   []string         `json:"warnings"`
}

type curveJSON struct {
	Kind   sim.Bifurcation  `json:"kind"`
	Label  string           `json:"label"`
	Points []planePointJSON `json:"points"`
}

type planePointJSON struct {
	Kind      sim.Bifurcation `json:"kind"`
	Values    object[number]  `json:"values"`
	Direction optional        `json:"direction"`
	Period    number          `json:"period"`
	State     object[number]  `json:"state"`
}

func newCurvesJSON(m *models.Model, c *sim.ThresholdCurves) curvesJSON {
	x, y := m.Fields()[c.X.Field].Name, m.Fields()[c.Y.Field].Name
	list := func(points []sim.PlanePoint) []planePointJSON {
		out := make([]planePointJSON, len(points))
		for i, p := range points {
			values := object[number]{{x, number(p.X)}, {y, number(p.Y)}}
			out[i] = planePointJSON{p.Kind, values, optional(p.Direction), number(p.Period), stateJSON(m, p.State)}
		}
		return out
	}
	out := curvesJSON{
		Parameters: [2]string{x, y}, Points: list(c.Points), Curves: []curveJSON{}, Unsought: optional(c.Unsought),
		Warnings: append(append([]string{}, m.Warnings()...), c.Warnings...),
	}
	for _, points := range c.Lines {
		out.Curves = append(out.Curves, curveJSON{points[0].Kind, points[0].Label(), list(points)})
	}
	return out
}

// printJSON writes a result. With --ascii, other characters are escaped, which leaves their meaning as it is.
func printJSON[T analysisJSON | diagramJSON | curvesJSON | solutionJSON | sensitivityJSON | fitJSON](a *app, result T) error {
	var encoded, escaped strings.Builder
	e := json.NewEncoder(&encoded)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	if err := e.Encode(result); err != nil {
		return err
	}
	ascii := a.askedASCII()
	for _, r := range encoded.String() {
		if r <= unicode.MaxASCII || !ascii {
			escaped.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	_, err := io.WriteString(a.out, escaped.String())
	return err
}
